//! Landmarks for a model. One pass's are enough for its own bound, but an LP can mix those of
//! many passes, and then proves far more.

use super::bound;
use crate::graph::precision::Precision;
use crate::graph::{Graph, NodeId, Parents};

const MAX_PASSES: u64 = 48;
const WORK_PER_PASS: usize = 5_000_000;

#[derive(Default)]
pub(crate) struct Pool {
    /// Sorted and distinct.
    pub landmarks: Vec<Vec<NodeId>>,
    /// The best bound of any pass.
    pub value: Option<f64>,
}

/// Runs LM-cut at least once, and on until about `budget` steps are spent or the bound meets `upper`.
pub(crate) fn pool(graph: &Graph, upper: f64, mut budget: usize, stop: impl Fn() -> bool) -> Pool {
    let (parents, precision) = (Parents::new(graph), Precision::of(graph));
    let work = WORK_PER_PASS + 20 * graph.edge_count();
    let mut pool = Pool::default();
    for pass in 0..MAX_PASSES {
        let Some(found) = bound(graph, &parents, upper, work, pass, &stop) else {
            break;
        };
        pool.value = Some(pool.value.map_or(found.value, |best| best.max(found.value)));
        pool.landmarks.extend(found.landmarks);
        budget = budget.saturating_sub(found.work + 10 * graph.edge_count());
        if budget == 0 || precision.meets(found.value, upper) || stop() {
            break;
        }
    }
    pool.landmarks
        .iter_mut()
        .for_each(|landmark| landmark.sort_unstable());
    pool.landmarks.sort_unstable();
    pool.landmarks.dedup();
    pool
}
