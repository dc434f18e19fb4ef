//! The delays of a run, and its limit on them.

use super::{Problem, ops};
use crate::constraints::Constraint;
use crate::constraints::delay::{Timing, Unmet};
use crate::graph::NodeId;
use crate::input::delays::Delay;
use crate::message::message;
use crate::{EGraph, Error, MaxDelay, Name, OpTable, Setting, Settings, WarningKind};

impl<'a> Problem<'a> {
    /// Fails if no extraction meets the limit.
    pub(super) fn set_limit(&mut self, settings: &Settings, delays: &[Delay]) -> Result<(), Error> {
        let most = match settings.max_delay {
            Some(MaxDelay::AtMost(delay)) => Some(delay),
            Some(MaxDelay::Min) => None,
            None => {
                if settings.delays.iter().len() > 0 {
                    self.warnings.push(WarningKind::NoEffect.says(message!(
                        "the table of delays has no effect without a limit; add {}",
                        Setting::MAX_DELAY
                    )));
                }
                return Ok(());
            }
        };
        if let Some(most) = most {
            let all = delays.iter().flat_map(Delay::numbers).copied();
            self.check_digits("the limit on delay", most, all)?;
        }
        let timing = Timing::of_input(&self.graph, |node, place| delays[node].at(place), most);
        let (timing, fastest) = timing.map_err(|unmet| match unmet {
            Unmet::NoTerm(root) => self.no_term(root),
            Unmet::Late(least_delay) => {
                let file = self.egraph.source.clone();
                Error::Late { file, least_delay }
            }
            Unmet::TooManyDigits(node, delay) => self.egraph.fault(message!(
                "the delays have too many digits to be added up exactly: node {} has {delay:e}, \
                 and others are so much larger that a sum needs over 28 digits; round the small ones",
                Name::node(self.egraph.node_name(node))
            )),
        })?;
        self.constraints.add(Constraint::Delay(timing));
        self.fastest = Some(fastest);
        Ok(())
    }

    /// For each node, or none without a limit. A node's own delay may be faulty if the table
    /// replaces it, or the node may not be chosen.
    pub(super) fn delays(&mut self, settings: &Settings) -> Result<Vec<Delay<'a>>, Error> {
        if settings.max_delay.is_none() {
            return Ok(Vec::new());
        }
        let (egraph, graph) = (self.egraph, &self.graph);
        let mut from_table = vec![None; graph.node_count()];
        let missing = ops::for_each_node(egraph, settings.delays.iter(), |node, delay| {
            from_table[node] = Some(delay)
        });
        let delay = |node: NodeId| match from_table[node] {
            _ if graph.costs[node] == f64::INFINITY => Ok(Delay::NEVER),
            Some(delay) => Ok(Delay::Same(delay)),
            None => egraph.delay(node),
        };
        let delays = graph.nodes().map(delay).collect::<Result<_, _>>()?;
        self.warnings
            .extend(ops::warning(egraph, settings, "delay table's", missing));
        Ok(delays)
    }
}

impl EGraph {
    /// Applies a table of delays to the e-graph, as [`with_costs`](Self::with_costs) applies costs.
    #[must_use]
    pub fn with_delays(mut self, table: &OpTable) -> Self {
        let mut delays = std::mem::take(&mut self.delays);
        ops::for_each_node(&self, table.iter(), |node, delay| {
            delays.set(self.place(node), delay);
        });
        Self { delays, ..self }
    }
}
