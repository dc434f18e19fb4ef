//! Search and bound in rounds. Each feeds the other: the bound rules out nodes that cannot beat
//! the incumbent, and on what is left both do better.

use fastrand::Rng;
use rayon::ThreadPool;
use rayon::prelude::*;

use crate::bound::bound;
use crate::graph::Graph;
use crate::incumbent::Incumbent;
use crate::monitor::{Monitor, Stage};
use crate::search::{Lane, Terrain, anneal, area_flow, combine};
use crate::tune;

pub(crate) fn improve(
    input: &Graph,
    best: &mut Incumbent,
    seed: u64,
    timed: bool,
    pool: &ThreadPool,
    monitor: &Monitor,
) {
    let stop = || monitor.should_stop();
    let dbg = tune!("DBG", 0) > 0.0;
    let mut rng = Rng::with_seed(seed);
    let lanes = if timed {
        pool.current_num_threads().max(2)
    } else {
        tune!("LANES", 4) as usize
    };
    let mut spent = 0usize;
    let mut bound_spent = 0usize;
    let size = best.core().node_count() + best.core().edge_count();
    let budget = if timed {
        usize::MAX
    } else {
        (size * tune!("BUD", 2000) as usize).min(tune!("BMAX", 80e6) as usize + size * 40)
    };
    let mut effort = tune!("E0", 1000);
    let mut first = true;
    let mut draw = 0;
    'graph: while !best.is_proved() && !stop() {
        let reduction = best.reduction.clone();
        let core = &reduction.core;
        let terrain = Terrain::new(core, &best.term);
        if std::mem::take(&mut first) {
            monitor.stage(Stage::Search, || {
                if let Some(term) = area_flow(&terrain, &best.term, tune!("FR", 3) as usize, stop) {
                    if dbg {
                        eprintln!("greedy {} flow {}", best.cost, term.dag_cost(&core));
                    }
                    best.offer(combine(&terrain, best.term.clone(), term));
                }
            });
            best.publish(Stage::Search, monitor);
        }
        let mut with_node: Vec<f64> = Vec::new();
        loop {
            if with_node.is_empty() || bound_spent * (tune!("BSH", 10) as usize) < spent {
                let allowed = if bound_spent > budget / 4 {
                    0
                } else {
                    tune!("BB", 20e6) as usize
                };
                let Some(found) = monitor.stage(Stage::Bound, || {
                    bound(
                        &core,
                        &terrain.parents,
                        best.cost,
                        allowed,
                        {
                            draw += 1;
                            draw - 1
                        },
                        stop,
                    )
                }) else {
                    return;
                };
                if dbg {
                    eprintln!(
                        "  bound {} (+{}) work {} lms {} nodes {} classes {} active {}",
                        found.value,
                        best.reduction.offset,
                        found.work,
                        found.landmarks.len(),
                        core.node_count(),
                        core.class_count(),
                        best.term.nodes().len()
                    );
                }
                bound_spent += found.work;
                if with_node.is_empty() || best.bound.is_none_or(|known| found.value >= known) {
                    best.landmarks = found.landmarks;
                }
                best.raise(found.value);
                if with_node.is_empty() {
                    with_node = found.with_node;
                } else {
                    with_node
                        .iter_mut()
                        .zip(found.with_node)
                        .for_each(|(old, new)| *old = old.max(new));
                }
                best.publish(Stage::Bound, monitor);
            }
            if best.is_proved() || stop() {
                return;
            }
            let threshold = best.precision.threshold(best.cost);
            let mut keep: Vec<bool> = with_node.iter().map(|&bound| bound <= threshold).collect();
            best.term.nodes().iter().for_each(|&node| keep[node] = true);
            if keep.iter().filter(|&&kept| !kept).count() * tune!("NAR", 50) as usize > keep.len()
                && bound_spent < budget / 4
            {
                monitor.stage(Stage::Reduce, || best.narrow(input, |node| keep[node]));
                best.publish(Stage::Bound, monitor);
                continue 'graph;
            }
            if spent >= budget {
                return;
            }
            let work = ((best.term.nodes().len() as f64 * effort) as usize)
                .max(size * 4)
                .min((budget - spent) / lanes + 1)
                .min(tune!("WMAX", 30e6) as usize + size * 20);
            effort *= tune!("EG", 1.5);
            let plan: Vec<Lane> = (0..lanes)
                .map(|index| Lane {
                    index,
                    count: lanes,
                    work,
                    seed: rng.u64(..),
                })
                .collect();
            spent += work * lanes;
            monitor.stage(Stage::Search, || {
                let found: Vec<_> = pool.install(|| {
                    plan.par_iter()
                        .flat_map_iter(|&lane| anneal(&terrain, &best.term, lane, stop))
                        .collect()
                });
                if dbg {
                    eprint!(
                        "round work {work} {:?}",
                        found.iter().map(|t| t.dag_cost(&core)).collect::<Vec<_>>()
                    );
                }
                let merged = found
                    .into_iter()
                    .fold(best.term.clone(), |old, new| combine(&terrain, old, new));
                best.offer(merged);
                if dbg {
                    eprintln!(" -> {} = {}", best.cost, best.cost + best.reduction.offset);
                }
            });
            best.publish(Stage::Search, monitor);
        }
    }
}
