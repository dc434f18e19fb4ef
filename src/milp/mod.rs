//! To a solver's model, and from its solutions back.

pub(crate) mod decode;
pub(crate) mod encode;
pub(crate) mod map;
