//! Runs egglog programs through the real binary and the library, with egglog as the judge.

mod budgets;
mod command;
mod constants;
mod export;
mod extraction;
mod generated;
mod judge;
mod library;
mod repl;
mod samples;
mod scopes;
mod util;
