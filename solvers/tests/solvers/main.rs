//! The real solvers on small models. `make setup` installs them.

#[cfg(feature = "scip")]
mod callbacks;
mod every_solver;
#[cfg(feature = "scip")]
mod lazy;
mod models;
