//! The methods that find an extraction and bound the optimum. They see ids and costs only.

pub(crate) mod alternatives;
pub(crate) mod bound;
pub(crate) mod core;
pub(crate) mod greedy;
pub(crate) mod methods;
pub(crate) mod narrow;
pub(crate) mod needed;
pub(crate) mod optimise;
pub(crate) mod part;
pub(crate) mod partition;
pub(crate) mod prune;
pub(crate) mod reduce;
pub(crate) mod required;
pub(crate) mod search;
pub(crate) mod sharing;
pub(crate) mod split;
pub(crate) mod tiny;
pub(crate) mod tree;
pub(crate) mod view;
