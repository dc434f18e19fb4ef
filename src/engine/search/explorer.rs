//! The single switches of an extraction, for a caller that picks among them.

use super::moves::Mover;
use super::topology::Topology;
use crate::graph::NodeId;
use crate::graph::verify::{Term, verify};
use crate::tuning::search::RARE_CAP;
use crate::tuning::work::{CHECK_WORK, STEPS_PER_LOOK};

pub(crate) struct Explorer<'a> {
    mover: Mover<'a>,
    stop: &'a dyn Fn() -> bool,
    next_look: usize,
    /// The nodes that the pending switch gains, marked true, and that it loses.
    pub changes: Vec<(NodeId, bool)>,
}

impl<'a> Explorer<'a> {
    pub fn new(
        topology: &'a Topology<'a>,
        term: &Term,
        seed: u64,
        stop: &'a dyn Fn() -> bool,
    ) -> Self {
        let mut mover = Mover::new(topology, term.nodes(), seed);
        mover.refresh_estimates();
        Self {
            mover,
            stop,
            next_look: 0,
            changes: Vec::new(),
        }
    }

    /// Goes on from another term, which should be near enough for the estimates to hold.
    pub fn jump(&mut self, term: &Term) {
        let mut mover = Mover::new(self.mover.topology, term.nodes(), self.mover.rng.u64(..));
        for (new, old) in mover.state.slots.iter_mut().zip(&self.mover.state.slots) {
            new.estimate = old.estimate;
        }

        mover.state.work = self.mover.state.work;
        self.mover = mover;
    }

    /// The steps so far.
    pub fn work(&self) -> usize {
        self.mover.state.work
    }

    /// Drops the pending switch, and tries one to `node`. Returns its change in cost. It may still
    /// have a cycle, or break a constraint. Once the run is to stop, no switch succeeds.
    pub fn try_switch(&mut self, node: NodeId) -> Option<f64> {
        let state = &mut self.mover.state;
        state.undo();
        if state.work >= self.next_look {
            if (self.stop)() {
                return None;
            }
            self.next_look = state.work + STEPS_PER_LOOK;
        }
        let class = state.graph.class_of(node);
        let is_open = state.is_active(class) && state.slots[class].node != node;
        (is_open && self.mover.switch(class, &[node], RARE_CAP)).then_some(self.mover.state.delta)
    }

    /// Fills [`changes`](Self::changes).
    pub fn list_changes(&mut self) {
        self.mover.state.list_changes(&mut self.changes);
    }

    /// Whether the pending switch leaves an extraction within the constraints.
    pub fn is_valid(&mut self) -> bool {
        let is_valid = self.admit();
        if is_valid {
            self.mover.guard.retract();
        }
        is_valid
    }

    /// Makes the pending switch, if it is valid.
    pub fn commit(&mut self) -> bool {
        let is_valid = self.admit();
        if is_valid {
            self.mover.state.commit();
        }
        is_valid
    }

    fn admit(&mut self) -> bool {
        self.mover.guard.admit(&mut self.mover.state, CHECK_WORK)
    }

    /// The extraction without the pending switch.
    pub fn term(&mut self) -> Option<Term> {
        let state = &mut self.mover.state;
        state.undo();
        verify(state.graph, &state.selection()).ok()
    }
}
