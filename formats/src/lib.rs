//! A solver-neutral MILP, with writers for models and starts and readers for solutions.
