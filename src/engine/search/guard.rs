//! Admits the moves that leave an extraction: free of cycles, and within the constraints.

use super::levels::Levels;
use crate::constraints::Tracker;
use crate::engine::view::View;
use crate::graph::state::State;
use crate::graph::{ClassId, NodeId};

pub(super) struct Guard<'a> {
    pub levels: Levels<'a>,
    trackers: Vec<Tracker<'a>>,
    /// The place of the tracker that refused the last move.
    refuser: Option<usize>,
}

impl<'a> Guard<'a> {
    pub fn new(view: View<'a>, term: &[NodeId]) -> Self {
        Self {
            levels: Levels::new(view.graph, view.components, term),
            trackers: view.constraints.trackers(view.indexed(), term),
            refuser: None,
        }
    }

    pub fn has_constraints(&self) -> bool {
        !self.trackers.is_empty()
    }

    /// If true, the pending move must be committed or retracted. Each constraint gets `work` steps.
    #[inline]
    pub fn admit(&mut self, state: &mut State<'a>, work: usize) -> bool {
        self.refuser = None;
        if !self.levels.admit(state) {
            return false;
        }
        let mut trackers = self.trackers.iter_mut();
        self.refuser = trackers.position(|tracker| !tracker.admit(state, work));
        if self.refuser.is_some() {
            self.retract();
        }
        self.refuser.is_none()
    }

    /// Takes back the move that was just admitted.
    pub fn retract(&mut self) {
        self.levels.retract();
        let admitted = self.refuser.unwrap_or(self.trackers.len());
        self.trackers[..admitted]
            .iter_mut()
            .for_each(Tracker::retract);
    }

    /// The constraint that the last move broke, if it had no cycle.
    pub fn refuser(&self) -> Option<&Tracker<'a>> {
        Some(&self.trackers[self.refuser?])
    }

    /// Whether adding `node` to a move on `class` seems to break a constraint.
    #[inline]
    pub fn warns_of(&self, state: &State, class: ClassId, node: NodeId) -> bool {
        self.trackers
            .iter()
            .any(|tracker| tracker.warns_of(state, class, node))
    }
}
