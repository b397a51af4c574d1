//! Krylov methods, and the one loop that holds them to the true residual.
//!
//! They are written here because the BiCGSTAB of sprs takes no preconditioner, and faer's has no
//! breakdown exit and reports a recurred residual.

mod bicgstab;
mod cg;
mod condition;
mod delegate;
mod driver;
mod gmres;
mod iteration;
mod outcome;
mod refinement;

pub use bicgstab::BiCgStab;
pub use cg::Cg;
pub use condition::{Condition, condition_number};
pub use delegate::{Delegate, SolveFunction};
pub use driver::Driver;
pub use gmres::Gmres;
pub use iteration::{Iteration, KrylovRun, Observer};
pub use outcome::{LinearStatus, Outcome};
pub use refinement::Refinement;
