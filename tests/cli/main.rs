//! Tests of the real binary, one module per topic.

mod cases;
mod check;
mod library_export;
mod library_interop;
mod round_trip;
mod small;
mod input;
mod limits;
mod output;
mod roots;
mod signals;
mod util;
