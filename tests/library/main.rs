//! Tests of the library through its public items. They need no feature.

#[cfg(feature = "egg")]
mod cost_functions;
mod export;
mod interop;
mod messages;
mod reading;
mod scopes;
