//! Tests of the library through its public items. They need no feature.

mod export;
mod interop;
mod messages;
mod reading;
