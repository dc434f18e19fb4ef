//! Tests of the real binary, one module per topic.

mod alternatives;
mod budgets;
mod bundle;
mod cases;
mod check;
mod costs;
mod decode;
mod delay;
mod delay_models;
mod egglog;
mod input;
mod large_input;
mod library_export;
mod library_interop;
mod limits;
mod manual;
mod output;
mod quality;
mod resuming;
mod roots;
mod round_trip;
mod signals;
mod small;
mod solvers;
mod usage;
mod util;
