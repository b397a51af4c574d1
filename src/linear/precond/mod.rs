//! Preconditioners, one method a file.

mod custom;
mod identity;
mod ilu2;
mod iluk;
mod ilut;
mod jacobi;
mod ordering;
mod schwarz;
mod ssor;
mod triangular;

pub use custom::UserPreconditioner;
pub use identity::Unpreconditioned;
pub use ilu2::{Ilu2, Ilu2Options};
pub use iluk::{Ilu, IluOptions};
pub use ilut::{Ilut, IlutOptions};
pub use jacobi::{BlockJacobi, MAX_BLOCK};
pub use ordering::Ordering;
pub use schwarz::{Schwarz, SchwarzOptions};
pub use ssor::Ssor;
