//! Runs egglog programs through the real binary and the library, with egglog as the judge.

mod command;
mod export;
mod generated;
mod judge;
mod library;
mod samples;
mod util;
