//! How much of each budgeted resource an op uses.
//!
//! A run sees only the nodes that its roots reach, so it cannot tell whether a budget names a
//! resource, a constructor or nothing. That is decided here, once for all the runs of a command.

use eboost::Settings;
use hashbrown::{HashMap, HashSet};

/// Each resource with its amount for each op. A resource that matches no op is left out, so that
/// eboost warns of it.
pub(crate) struct Amounts<'a>(Vec<(&'a str, HashMap<&'a str, f64>)>);

impl<'a> Amounts<'a> {
    /// `unknown` has the names in the settings that are no op.
    pub fn new(settings: &'a Settings, unknown: &HashSet<&str>) -> Self {
        let mut resources = Vec::new();
        for resource in settings.budgets.keys().map(String::as_str) {
            let table = settings.uses.get(resource);
            let entries = table.into_iter().flat_map(|table| table.iter());
            let mut amounts: HashMap<&str, f64> =
                entries.filter(|(op, _)| !unknown.contains(op)).collect();
            if amounts.is_empty() && !unknown.contains(resource) {
                amounts.insert(resource, 1.0);
            }
            if !amounts.is_empty() {
                resources.push((resource, amounts));
            }
        }
        Self(resources)
    }

    /// Every resource, also those of which the op uses 0.
    pub fn of(&self, op: &str) -> impl Iterator<Item = (&'a str, f64)> {
        let resources = self.0.iter();
        resources.map(move |(resource, amounts)| (*resource, *amounts.get(op).unwrap_or(&0.0)))
    }
}
