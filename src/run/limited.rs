//! A run under a limit on delay.
//!
//! It first drops the nodes that cannot be on time, and then forgets the limit. That *relaxed* run
//! has all the reductions, its bound holds, and where the limit binds nothing its term is the answer.
//! Otherwise the run goes on with one part that has a timing.

use std::time::{Duration, Instant};

use super::improve::Improver;
use super::incumbent::Incumbent;
use super::pipeline::Run;
use crate::engine::alternatives::{Pool, enumerate};
use crate::engine::part::Part;
use crate::engine::reduce;
use crate::engine::search::{area_flow, combine};
use crate::engine::timing::Timing;
use crate::graph::scc::Components;
use crate::graph::subgraph::Subgraph;
use crate::graph::verify::verify;
use crate::graph::{Graph, Parents, Selection};
use crate::input::problem::Problem;
use crate::{Settings, Stage};

/// The relaxed run gets one part in this many of the time, and more only while it is on time.
const RELAXED_SHARE: u32 = 6;

/// The largest part whose terms are listed. The property tests are for the search and the bound.
const LISTED_NODES: usize = if cfg!(test) { 8 } else { 200 };

/// Forbids the nodes that cannot be on time. Returns their times, and each class's fastest node.
pub(super) fn drop_late_nodes(problem: &mut Problem) -> Option<(Timing, Selection)> {
    let (limit, input) = (problem.limit.as_ref()?, problem.graph.to_mut());
    let components = Components::new(input, |_| true);
    let mut timing = Timing::new(input, limit);
    let fastest = timing.tighten(
        input,
        &Parents::within(input, &components),
        &components,
        |_| true,
    );
    for node in input.nodes() {
        if !timing.can_be_on_time(input, node) {
            input.costs[node] = f64::INFINITY;
        }
    }
    Some((timing, fastest))
}

/// The nodes that can be on time, with a fastest term whose area has been recovered.
pub(super) fn recover_area(
    input: &Graph,
    (timing, fastest): (Timing, Selection),
    stop: impl Fn() -> bool,
) -> Part {
    let usable = reduce::usable(input);
    let sub = Subgraph::new(input, |node| usable[node]);
    let timing = timing.of(input, &sub.graph, &sub.origin);
    let mut part = Part::of_subgraph(input, sub, Some(timing), &fastest);
    if let Some(term) = area_flow(part.view(), stop) {
        part.offer(term);
    }
    part
}

/// Settles a tiny part that has a timing by listing its terms, as its bound is weak.
pub(super) fn list_if_tiny(input: &Graph, best: &mut Incumbent) {
    let [part] = &mut best.parts[..] else { return };
    if part.timing.is_none() || part.graph.node_count() > LISTED_NODES {
        return;
    }
    let mut pool = Pool::new(&part.graph, part.term.clone(), false, 1, 1);
    enumerate(part.view(), &mut pool, &|| false);
    if pool.is_proved() {
        part.offer(pool.terms.remove(0));
        let part = best.parts.remove(0);
        best.absorb(input, part.retire());
    }
}

impl Run<'_> {
    /// The relaxed run, within `time`.
    pub(super) fn relax<'b>(
        &'b self,
        best: &mut Incumbent,
        settings: &'b Settings,
        time: Option<Duration>,
    ) -> Option<Improver<'b>> {
        let began = Instant::now();
        let mut improver = self.search(best, settings, time.map(|time| time / RELAXED_SHARE));
        best.watch
            .iter_mut()
            .for_each(|watch| watch.is_patient = false);
        if let Some((improver, time)) = improver.as_mut().zip(time) {
            improver.run(best, Some(time.saturating_sub(began.elapsed())));
        }
        best.relaxed_steps = improver.as_ref().map(Improver::steps_taken);
        improver
    }

    /// Ends the relaxed run. True if its last term was late.
    pub(super) fn impose_limit(&self, best: &mut Incumbent) -> bool {
        let (Some(mut watch), input) = (best.watch.take(), &self.problem.graph) else {
            return false;
        };
        let relaxed = best.selection(input);
        watch.look_at(&relaxed);
        let mut part = watch.part;
        self.monitor.stage(Stage::Search, || {
            for chosen in [watch.term.selection(input), relaxed] {
                let chosen = chosen.project(input, &part.graph, &part.origin);
                if let Ok(term) = verify(&part.graph, &chosen) {
                    let is_over = self.monitor.clock.should_stop();
                    part.offer(if is_over {
                        term
                    } else {
                        combine(part.view(), &term)
                    });
                }
            }
        });
        best.restart(input, part, !watch.is_binding);
        best.publish(Stage::Search, &self.monitor);
        watch.is_binding
    }
}
