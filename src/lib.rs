//! Extracts the cheapest term from an e-graph under DAG cost.

mod graph;
mod verify;
