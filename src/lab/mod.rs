//! A lab for linear solvers: capture Newton systems, and compare back ends on them.
