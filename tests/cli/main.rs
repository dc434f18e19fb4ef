//! Tests of the real binary, one module per topic.

mod alternatives;
mod budgets;
mod bundle;
mod cases;
mod check;
mod costs;
mod decode;
mod delay;
mod egglog;
mod exact_models;
mod fronts;
mod hand_off;
mod input;
mod limits;
mod manual;
mod output;
mod quality;
mod resuming;
mod roots;
mod round_trip;
mod scopes;
mod signals;
mod small;
mod solvers;
mod usage;
mod util;
