//! Tests of the real binary, one module per topic.

mod check;
mod library_export;
mod library_interop;
mod round_trip;
mod small;
mod util;
