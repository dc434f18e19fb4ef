//! The weights of a run, and the settings that cannot be combined with them.

use hashbrown::HashMap;

use super::{Problem, ops};
use crate::message::{message, quoted};
use crate::{Error, Objective, Setting, Settings, Theta};

impl Problem<'_> {
    pub(super) fn set_weights(&mut self, settings: &Settings) -> Result<(), Error> {
        let (egraph, mut arities) = (self.egraph, HashMap::new());
        let named = settings.scopes.keys().map(|op| (op.as_str(), op));
        let missing = ops::for_each_node(egraph, named, |node, op| {
            let most = arities.entry(op).or_insert(0);
            *most = egraph.graph.children(node).len().max(*most);
        });
        (self.warnings).extend(ops::warning(egraph, settings, "scope table's", missing));
        for (op, weights) in &settings.scopes {
            if let Some((&arity, &position)) = arities.get(op).zip(weights.keys().last())
                && position >= arity
            {
                return Err(Error::Settings(message!(
                    "{} names position {position} of the op {}, whose nodes have at most {arity} \
                     children; count positions from 0",
                    Setting::SCOPES,
                    quoted(op)
                )));
            }
        }
        self.weights = egraph.weights(&settings.scopes);
        let unsupported = [
            (settings.objective != Objective::Dag, Setting::OBJECTIVE),
            (settings.front.is_some(), Setting::FRONT),
            (settings.max_delay.is_some(), Setting::MAX_DELAY),
            (!settings.budgets.is_empty(), Setting::BUDGETS),
            (settings.alternatives > 0, Setting::ALTERNATIVES),
            (!settings.starts.is_empty(), Setting::STARTS),
            (settings.checkpoint.is_some(), Setting::CHECKPOINT),
            (matches!(settings.theta, Theta::Fixed(_)), Setting::THETA),
        ];
        match unsupported.into_iter().find(|&(is_set, _)| is_set) {
            Some((_, setting)) if !self.weights.is_empty() => Err(Error::Settings(message!(
                "{}: {} cannot be combined with scopes; leave it out, or give no child a weight",
                &egraph.source,
                setting
            ))),
            _ => Ok(()),
        }
    }
}
