//! `ilu2`, the limits that every back end keeps to, and volumes.

mod ilu2;
mod limits;
mod own_code;
mod volumes;
