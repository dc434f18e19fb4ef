//! Admits the moves that leave an extraction: free of cycles, and on time.

use super::arrivals::Arrivals;
use super::levels::Levels;
use super::state::State;
use crate::engine::bound::View;
use crate::graph::NodeId;

pub(super) struct Guard<'a> {
    pub levels: Levels<'a>,
    pub arrivals: Option<Arrivals<'a>>,
}

impl<'a> Guard<'a> {
    pub fn new(view: View<'a>, term: &[NodeId]) -> Self {
        Self {
            levels: Levels::new(view.graph, view.components, term),
            arrivals: view
                .timing
                .map(|timing| Arrivals::new(view.graph, view.parents, timing, term)),
        }
    }

    /// If true, the pending move must be committed or retracted. It may take `work` steps to show it on time.
    #[inline]
    pub fn admit(&mut self, state: &mut State<'a>, work: usize) -> bool {
        if !self.levels.admit(state) {
            self.arrivals
                .iter_mut()
                .for_each(|arrivals| arrivals.critical.clear());
            return false;
        }
        let is_on_time = self
            .arrivals
            .as_mut()
            .is_none_or(|arrivals| arrivals.admit(state, work));
        if !is_on_time {
            self.levels.retract();
        }
        is_on_time
    }

    /// Takes back the move that was just admitted.
    pub fn retract(&mut self) {
        self.levels.retract();
        self.arrivals.iter_mut().for_each(Arrivals::retract);
    }
}
