//! The methods that close hard gaps, each by itself, against every extraction of small graphs.

use fastrand::Rng;

use super::oracle::extractions;
use super::setup::{Seeds, whole_part};
use crate::engine::bound::{Brancher, Tree};
use crate::engine::part::Part;
use crate::engine::reduce::Reduction;
use crate::engine::search::Rebuilder;
use crate::graph::{ClassId, Graph, NodeId, Threads};
use crate::tuning::{SMALL, Tuning, USUAL, Work};

/// What a graph has beside roots that each choose between shared classes, which makes odd cycles.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Trait {
    FreeNodes,
    Cycles,
    Rewards,
}

const TRAITS: [Trait; 3] = [Trait::FreeNodes, Trait::Cycles, Trait::Rewards];

/// Its costs are small integers, so floats add them exactly.
fn graph(kind: Trait, rng: &mut Rng) -> Graph {
    let (roots, shared) = (rng.u32(4..7), rng.u32(4..7));
    let mut graph = Graph::with_capacity(0, 0, 0);
    let pick = |rng: &mut Rng| ClassId(roots + rng.u32(..shared));
    for _ in 0..roots {
        for _ in 0..2 {
            let is_free = kind == Trait::FreeNodes || rng.u8(..4) > 0;
            let arity = if kind == Trait::Rewards {
                2
            } else {
                1 + usize::from(rng.u8(..6) == 0)
            };
            graph.push_node(f64::from(!is_free), (0..arity).map(|_| pick(rng)));
        }
        graph.close_class();
    }
    for _ in 0..shared {
        let is_reward = kind == Trait::Rewards && rng.u8(..5) > 0;
        graph.push_node(
            f64::from(rng.u8(4..7)) * if is_reward { -1.0 } else { 1.0 },
            [],
        );
        if rng.u8(..4) < if kind == Trait::Cycles { 3 } else { 1 } {
            graph.push_node(f64::from(rng.u8(..4)), [pick(rng)]);
        }
        graph.close_class();
    }
    graph.roots = graph.classes().take(roots as usize).collect();
    graph
}

/// A reduced graph with a random incumbent.
struct Case {
    kind: Trait,
    part: Part,
    terms: Vec<Vec<NodeId>>,
    optimum: f64,
    rng: Rng,
}

fn cases(count: u64) -> impl Iterator<Item = Case> {
    Seeds(0..count).filter_map(|seed| {
        let (kind, mut rng) = (TRAITS[seed as usize % 3], Rng::with_seed(seed));
        let core = Reduction::new(&graph(kind, &mut rng), &SMALL, Threads::ONE)
            .ok()?
            .core;
        let terms = extractions(&core);
        let cost = |term: &Vec<NodeId>| term.iter().map(|&node| core.costs[node]).sum::<f64>();
        let optimum = terms.iter().map(cost).fold(f64::INFINITY, f64::min);
        let part = whole_part(&core, rng.choice(&terms)?.iter().copied());
        (terms.len() > 1).then_some(Case {
            kind,
            part,
            terms,
            optimum,
            rng,
        })
    })
}

impl Case {
    fn cost(&self) -> f64 {
        self.part.term.dag_cost(&self.part.graph)
    }

    fn assert_bound_holds(&self) {
        let dual = &self.part.dual;
        for ((row, _), term) in dual
            .rows
            .iter()
            .flat_map(|row| self.terms.iter().map(move |term| (row, term)))
        {
            let chosen = row.terms().filter(|(node, _)| term.contains(node));
            assert!(
                chosen.map(|(_, coefficient)| coefficient).sum::<i32>() >= row.least,
                "{row:?}"
            );
        }
        assert!(self.part.bound().value.nearest() <= self.optimum);
        assert!(!self.part.is_proved() || self.cost() == self.optimum);
    }
}

/// Counts the cases of each trait for which `test` is true, and asserts that each has enough.
fn assert_often(
    cases: impl Iterator<Item = Case>,
    least: usize,
    mut test: impl FnMut(Case) -> bool,
) {
    let mut counts = [0; TRAITS.len()];
    for case in cases {
        let kind = case.kind;
        counts[kind as usize] += usize::from(test(case));
    }
    assert!(
        counts.iter().all(|&count| count >= least),
        "{counts:?} of {TRAITS:?}"
    );
}

#[test]
fn zero_half_cuts_hold_for_every_term() {
    assert_often(cases(900), 3, |mut case| {
        (case.part).with_dual(|dual, view| dual.complete(view, 100_000, &SMALL, &|| false));
        case.assert_bound_holds();
        case.part.dual.rows.heads.iter().any(|head| head.is_cut)
    });
}

#[test]
fn wongs_ascent_gives_a_bound_where_lm_cut_has_no_steps() {
    let tuning = Tuning {
        lm_cut: Work::new(0, 0),
        ..USUAL.clone()
    };
    assert_often(cases(900), 3, |mut case| {
        (case.part).with_dual(|dual, view| dual.start(view, &tuning, &|| false));
        case.assert_bound_holds();
        let survivors = case.part.survivors();
        let cost = |term: &&Vec<NodeId>| {
            term.iter()
                .map(|&node| case.part.graph.costs[node])
                .sum::<f64>()
        };
        let cheaper = case.terms.iter().filter(|term| cost(term) < case.cost());
        assert!(cheaper.flatten().all(|&node| survivors[node]));
        // Before the ascent, only Wong's gives reduced costs.
        !case.part.dual.reduced_costs.is_empty()
    });
}

#[test]
fn branching_ends_at_the_optimum_and_its_bound_holds_after_every_turn() {
    assert_often(cases(450), 3, |mut case| {
        (case.part).with_dual(|dual, view| dual.start(view, &SMALL, &|| false));
        let mut turns = 0;
        while !case.part.is_proved() {
            let part = &case.part;
            let tasks = part
                .dual
                .tree
                .as_ref()
                .map_or(1, Tree::open_subproblems)
                .min(2);
            // Some subproblems are cut off in their ascent, and so must be divided without its help.
            let (is_hurried, looks) = (case.rng.bool(), std::sync::atomic::AtomicUsize::new(0));
            let stop =
                || is_hurried && looks.fetch_add(1, std::sync::atomic::Ordering::Relaxed) > 0;
            let (terms, trees): (Vec<_>, Vec<_>) = (0..tasks)
                .map(|task| {
                    let mut brancher =
                        Brancher::new(part.view(), &part.dual, &SMALL, case.rng.fork(), &stop)
                            .unwrap();
                    let tree = brancher.explore((task, tasks), 1);
                    (brancher.term, tree)
                })
                .unzip();
            terms.into_iter().for_each(|term| case.part.offer(term));
            case.part.dual.tree = Tree::join(trees);
            case.assert_bound_holds();
            turns += 1;
            assert!(turns < 10_000);
        }
        turns > 2
    });
}

#[test]
fn rebuilding_always_has_a_term_and_often_finds_the_optimum() {
    assert_often(cases(450), 20, |mut case| {
        let view = case.part.view();
        let built = Rebuilder::guided(view, &[], &mut case.rng).build(&|| false);
        let improved =
            Rebuilder::around(view, &mut case.rng).improve(5000, &mut case.rng, &|| false);
        let [_, cost] = [built, improved].map(|term| term.unwrap().dag_cost(view.graph));
        cost == case.optimum && case.cost() > case.optimum
    });
}

#[test]
fn minimal_landmarks_hold_for_every_term() {
    assert_often(cases(450), 20, |mut case| {
        let landmarks = crate::engine::bound::minimal_landmarks(case.part.view(), &mut case.rng);
        for (row, _) in landmarks.iter() {
            assert!(
                case.terms
                    .iter()
                    .all(|term| row.nodes().any(|node| term.contains(&node))),
                "{row:?}"
            );
        }
        landmarks.len() > 0
    });
}
