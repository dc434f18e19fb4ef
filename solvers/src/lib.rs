//! Runs a MILP: SCIP in-process, the other solvers as programs.
