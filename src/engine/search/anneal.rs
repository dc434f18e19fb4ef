//! Simulated annealing of an extraction.

use super::moves::Mover;
use crate::graph::{ClassId, NodeId, Selection};
use crate::tuning::search::{CAUTION, EVICTION, FREEZING, MOVE_CHECK_WORK, REPAIRS, SHARING};
use crate::tuning::work::{STEPS_PER_LOOK, UPKEEP_PERIOD};

pub(super) struct Annealer<'a> {
    mover: Mover<'a>,
    /// The classes that moves start from. Inactive ones drop out when their turn comes.
    candidates: Vec<ClassId>,
    listed: Vec<bool>,
    /// The place of the next one. Taking them in turn keeps the moves in the cache.
    next: usize,
    next_refresh: usize,
}

impl<'a> Annealer<'a> {
    pub fn new(mover: Mover<'a>) -> Self {
        let classes = mover.state.graph.class_count();
        Self {
            candidates: Vec::new(),
            listed: vec![false; classes],
            next: 0,
            next_refresh: 0,
            mover,
        }
    }

    /// Cools the `start` from `hot` to `cold` in `work` steps.
    pub fn cool(
        &mut self,
        start: &[NodeId],
        (hot, cold): (f64, f64),
        work: usize,
        stop: &dyn Fn() -> bool,
    ) {
        let graph = self.mover.state.graph;
        start
            .iter()
            .for_each(|&node| self.list(graph.class_of(node)));
        let start = self.mover.state.work;
        while self.mover.state.work < start + work && !self.candidates.is_empty() {
            if stop() {
                return;
            }
            let now = self.mover.state.work;
            if now >= self.next_refresh {
                self.mover.refresh_estimates();
                self.next_refresh = now + (self.mover.state.work - now) * UPKEEP_PERIOD;
            }
            let progress = (now - start) as f64 / work as f64;
            let temperature = if progress > FREEZING {
                0.0
            } else {
                hot * (cold / hot).powf(progress)
            };
            self.mover.noise =
                (temperature.max(cold) * 2.0 / self.mover.topology.rough_unit) as f32;
            let until = self.mover.state.work + STEPS_PER_LOOK.min(work / 64 + 1);
            while self.mover.state.work < until && !self.candidates.is_empty() {
                self.step(temperature);
            }
        }
    }

    /// Where the walk ended.
    pub fn finish(self) -> Selection {
        self.mover.state.selection()
    }

    #[inline]
    fn step(&mut self, temperature: f64) {
        let Self {
            mover, candidates, ..
        } = self;
        mover.state.work += 8;
        let at = if self.next < candidates.len() {
            self.next
        } else {
            0
        };
        self.next = at + 1;
        let class = candidates[at];
        if !mover.state.is_active(class) {
            self.listed[candidates.swap_remove(at)] = false;
            return;
        }
        mover.is_cautious = mover.guard.has_constraints() && mover.rng.f32() < CAUTION;
        let moved = if mover.rng.f32() < EVICTION {
            mover.evict_child(class)
        } else {
            mover.switch_one(class)
        };
        if !moved {
            return mover.state.undo();
        }
        let allowed_loss = -temperature * f64::from(mover.rng.f32().ln());
        if mover.state.delta > allowed_loss && mover.rng.f32() < SHARING {
            mover.share();
        }
        let mut repairs = REPAIRS;
        while mover.state.delta.is_finite() && mover.state.delta <= allowed_loss {
            if mover.guard.admit(&mut mover.state, MOVE_CHECK_WORK) {
                return self.accept();
            }
            if repairs == 0 || !mover.repair() {
                break;
            }
            repairs -= 1;
        }
        mover.state.undo();
    }

    fn accept(&mut self) {
        let built = self.mover.state.built.len();
        for at in 0..built + self.mover.state.switched.len() {
            let state = &self.mover.state;
            let class = if at < built {
                state.built[at]
            } else {
                state.switched[at - built]
            };
            self.list(class);
        }
        self.mover.state.commit();
    }

    #[inline]
    fn list(&mut self, class: ClassId) {
        if !self.listed[class] && self.mover.state.graph.nodes_of(class).len() > 1 {
            self.listed[class] = true;
            self.candidates.push(class);
        }
    }
}
