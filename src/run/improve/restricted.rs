//! Searches a part with wide classes through *restricted graphs*. Such a graph has the classes of a
//! few varied terms, and every node among those classes. It is narrow, so the whole engine does well
//! on it. Its bound says nothing about the part, and is dropped.

use fastrand::Rng;

use super::schedule::{Effort, Steps, Work};
use crate::engine::part::Part;
use crate::engine::search::{combine, varied_terms};
use crate::graph::verify::{Term, verify};
use crate::graph::{Selection, Stop};

/// The series of varied terms that make one restricted graph.
const SERIES: usize = 2;

/// The search in it gets this many times the round's effort, which counts up to the most.
const SEARCH_EFFORT: f64 = 6.0;
const MOST_EFFORT: f64 = 100.0;

/// Its bound gets this many steps for each of those.
const BOUND_STEPS: f64 = 3.0;

/// What is charged, in steps of the search: for a step of the bound, for each node and edge in a
/// pass of area flow, and for each in setting the engine up.
const BOUND_CHARGE: f64 = 1.0 / 6.0;
const PASS_CHARGE: f64 = 0.5;
const SET_UP_CHARGE: f64 = 30.0;

/// Runs the engine on a problem of its own, within some work and from a seed.
pub(super) type Engine<'a> = &'a (dyn Fn(&Part, Work, u64, Stop) -> Solved + Sync);

pub(super) struct Solved {
    pub term: Term,
    pub is_optimal: bool,
    pub work: Work,
}

/// A term that is no dearer than the part's, from as many restricted graphs as `steps` pay for.
pub(super) fn search(
    part: &Part,
    Steps(mut steps): Steps,
    effort: Effort,
    engine: Engine,
    rng: &mut Rng,
    stop: Stop,
) -> Term {
    let (graph, mut best) = (&part.graph, part.term.clone());
    // Some graphs repay many small restricted graphs, and others one that grows.
    let may_grow = rng.bool();
    let mut is_kept = vec![false; graph.class_count()];
    while !stop() {
        let view = part.view().with_term(&best);
        let mut terms = vec![best.clone()];
        for _ in 0..SERIES {
            terms.extend(varied_terms(view, &part.dual.reduced_costs, rng, stop));
        }
        for &node in terms.iter().flat_map(Term::nodes) {
            is_kept[graph.class_of(node)] = true;
        }
        // Only kept classes are reached, so it is enough to look at a node's children.
        let is_among = |node| graph.children(node).iter().all(|&child| is_kept[child]);
        let restricted = Part::of_nodes(graph, view.constraints, &best.selection(graph), is_among);

        let size = restricted.size() as f64;
        let search = SEARCH_EFFORT * effort.0.min(MOST_EFFORT) * size;
        let work = Work {
            search: Steps(search),
            bound: Steps(BOUND_STEPS * search),
        };
        let solved = engine(&restricted, work, rng.u64(..), stop);
        if let Ok(found) = verify(graph, &Selection::of(graph, restricted.lift(&solved.term))) {
            best = combine(view, &found);
        }
        if !(may_grow && solved.is_optimal) {
            is_kept.fill(false);
        }

        let charge = PASS_CHARGE * (terms.len() * graph.size()) as f64
            + SET_UP_CHARGE * size
            + solved.work.search.0
            + BOUND_CHARGE * solved.work.bound.0;
        // Another is begun only if most of its steps are left.
        steps -= charge;
        if steps < charge / 2.0 {
            break;
        }
    }
    best
}
