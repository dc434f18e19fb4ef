//! A verified result, the forms that it is written in, and the checks of others' results.

pub(crate) mod check;
mod choices;
pub(crate) mod chosen;
#[cfg(feature = "egg")]
mod egg;
pub mod export;
pub(crate) mod extraction;
pub(crate) mod info;
mod keyed;
pub(crate) mod scope;
