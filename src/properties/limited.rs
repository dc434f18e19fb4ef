//! Limits on delay and alternatives, apart and together, against enumeration.

use fastrand::Rng;
use num_bigint::BigInt;

use super::exact::{READINGS, Reading, is_below, is_near};
use super::oracle::{
    Costs, PALETTES, arrival, chosen, deep, extractions, knotted, random_delays, small, wide,
    with_delays,
};
use super::setup::{Method, Seeds, assert_no_other_warning, settings};
use crate::constraints::Constraint;
use crate::constraints::ticks::Tick;
use crate::engine::bound::Row;
use crate::engine::narrow::narrow;
use crate::engine::part::Part;
use crate::graph::verify::verify;
use crate::graph::{Graph, NodeId, Selection};
use crate::input::problem::Problem;
use crate::{Error, Extraction, MaxDelay, Objective, Settings, Status, extract};

/// Each has zero delays, which let cycles be on time. The last two are too fine for a model's steps.
const DELAYS: [&[f64]; 5] = [
    &[0.0, 1.0, 1.0],
    &[0.0, 0.0, 2.0, 3.0, 7.0, f64::INFINITY],
    &[0.0, 0.1, 0.2, 0.3],
    &[0.0, 1.0, 1.000_000_001, 2.000_000_001],
    &[0.0, 0.333_333_333_333, 0.666_666_666_667, 1.0],
];

struct Case {
    graph: Graph,
    delays: Vec<Vec<f64>>,
    settings: Settings,
}

impl Case {
    fn new(seed: u64, has_limit: bool, has_alternatives: bool, base: &Settings) -> Self {
        let mut rng = Rng::with_seed(seed);
        let graph = match seed % 16 {
            0 => wide(seed),
            rest if rest.is_multiple_of(2) => knotted(seed),
            _ => small(seed),
        };
        let palette = DELAYS[rng.usize(..DELAYS.len())];
        let delays = random_delays(&graph, palette, &mut rng);
        let limit = match rng.u8(..3) {
            0 => MaxDelay::Min,
            _ => MaxDelay::AtMost(
                (0..rng.u8(1..4))
                    .map(|_| palette[rng.usize(1..palette.len().min(5))])
                    .sum(),
            ),
        };
        let settings = Settings {
            max_delay: has_limit.then_some(limit),
            alternatives: if has_alternatives { rng.usize(1..9) } else { 0 },
            differ: [1, 1, 2, 3][rng.usize(..4)],
            seed,
            ..base.clone()
        };
        Self {
            graph,
            delays,
            settings,
        }
    }

    fn delay(&self, chosen: &[NodeId]) -> BigInt {
        let arrival = |&root| arrival(&self.graph, &self.delays, chosen, root);
        self.graph.roots.iter().map(arrival).max().unwrap()
    }

    /// The extractions within the limit, and the least delay of all.
    fn allowed(&self, mut all: Vec<Vec<NodeId>>) -> (Vec<Vec<NodeId>>, Option<BigInt>) {
        let Some(limit) = self.settings.max_delay else {
            return (all, None);
        };
        let is_finite = |&node: &NodeId| self.delays[node].iter().all(|delay| delay.is_finite());
        all.retain(|chosen| chosen.iter().all(is_finite));
        let delay = |chosen: &Vec<NodeId>| self.delay(chosen);
        let least = all.iter().map(delay).min();
        let most = match (limit, &least) {
            (MaxDelay::AtMost(most), _) => most,
            (_, least) => least.as_ref().map_or(0.0, nearest),
        };
        all.retain(|chosen| nearest(&delay(chosen)) <= most);
        (all, least)
    }

    /// Returns the result if there is one, and it has no more digits than a solver can tell apart.
    fn judge(&self, method: Method) -> Option<Extraction> {
        let (graph, settings) = (&self.graph, &self.settings);
        let answer = method(&with_delays(graph, &self.delays), settings);
        let all = extractions(graph);
        let has_term = !all.is_empty();
        let (allowed, least) = self.allowed(all);
        let result = match answer {
            Err(Error::NoTerm { .. }) if !has_term => return None,
            Err(Error::Late { least_delay, .. }) if has_term && allowed.is_empty() => {
                assert_eq!(least_delay, least.as_ref().map_or(f64::INFINITY, nearest));
                return None;
            }
            other => other.unwrap(),
        };
        assert_no_other_warning(&result);
        let found = Vec::from_iter([&result].into_iter().chain(&result.alternatives));
        let terms = Vec::from_iter(found.iter().map(|found| chosen(found)));
        let differs = |term: &Vec<NodeId>, others: &[Vec<NodeId>]| {
            let lacks = |a: &Vec<NodeId>, b: &Vec<NodeId>| {
                a.iter().filter(|node| !b.contains(node)).count()
            };
            others
                .iter()
                .all(|other| lacks(term, other).min(lacks(other, term)) >= settings.differ)
        };
        assert!(
            found.is_sorted_by_key(|found| found.cost) && found.len() <= 1 + settings.alternatives
        );
        for (at, (found, term)) in found.iter().zip(&terms).enumerate() {
            assert!(
                allowed.contains(term) && differs(term, &terms[..at]),
                "{result:?}"
            );
            let cost = Costs::new(graph, Reading::Float).of(term, Objective::Dag);
            assert!(is_near(found.cost, &cost));
            assert_eq!(
                found.delay,
                settings.max_delay.map(|_| nearest(&self.delay(term)))
            );
        }
        let next = |at: usize| {
            let far_enough = allowed.iter().filter(|term| differs(term, &terms[..at]));
            Vec::from_iter(far_enough.cloned())
        };
        assert!(
            terms.len() > settings.alternatives || next(terms.len()).is_empty(),
            "too few"
        );
        let holds = |reading| {
            let costs = Costs::new(graph, reading);
            let least = costs.least(&allowed, Objective::Dag);
            (0..found.len()).all(|at| {
                let cost = costs.of(&terms[at], Objective::Dag);
                let is_right = match (found[at].status, found[at].lower_bound) {
                    (Status::Optimal, _) => cost == least,
                    (_, bound) => bound.is_none_or(|bound| is_below(bound, &least)),
                };
                let is_next_best = || cost == costs.least(&next(at), Objective::Dag);
                is_right && (!result.alternatives_proved || is_next_best())
            })
        };
        assert!(READINGS.into_iter().any(holds), "{result:?}");
        let is_plain =
            settings.seed.is_multiple_of(2) || (settings.seed as usize % PALETTES.len()) < 4;
        is_plain.then_some(result)
    }
}

/// For the delays here, which are small.
fn nearest(exact: &BigInt) -> f64 {
    let bits = (0..63).rev().map(|bit| 1 << bit);
    let is_within = |bits: u64| f64::from_bits(bits) < 1e3 && is_below(f64::from_bits(bits), exact);
    let bits = bits.fold(
        0,
        |all, bit| if is_within(all | bit) { all | bit } else { all },
    );
    // A tie goes to the even one.
    let is_tie = bits % 2 == 1 && is_near(f64::from_bits(bits - 1), exact);
    f64::from_bits(bits - u64::from(is_tie))
}

/// The shares of the results that are optimal, and whose alternatives are proved.
fn proved_shares(
    seeds: u64,
    limit: bool,
    alternatives: bool,
    base: &Settings,
    method: Method,
) -> (f64, f64) {
    let results = Vec::from_iter(
        Seeds(0..seeds).filter_map(|seed| Case::new(seed, limit, alternatives, base).judge(method)),
    );
    assert!(results.len() as u64 > seeds / 3);
    let share = |holds: fn(&&Extraction) -> bool| {
        results.iter().filter(holds).count() as f64 / results.len() as f64
    };
    (
        share(|result| result.status == Status::Optimal),
        share(|result| result.alternatives_proved),
    )
}

#[test]
fn extract_meets_its_limit_and_no_bound_is_too_high() {
    assert!(proved_shares(600, true, false, &settings(|_| ()), extract).0 > 0.8);
    assert!(proved_shares(600, true, false, &settings(|s| s.greedy = true), extract).0 > 0.1);
}

#[test]
fn extract_lists_the_next_best_of_a_small_graph() {
    for limit in [false, true] {
        assert_eq!(
            proved_shares(300, limit, true, &settings(|_| ()), extract),
            (1.0, 1.0)
        );
        assert!(proved_shares(300, limit, true, &settings(|s| s.greedy = true), extract).1 < 1.0);
    }
}

/// With `greedy`, the solver has all the work.
#[cfg(feature = "scip")]
#[test]
fn solve_finds_the_limited_optimum_and_the_true_next_best() {
    use crate::{Formulation, Theta, solve};
    for formulation in [Formulation::Tight, Formulation::Classic] {
        let base = Settings {
            formulation,
            ..settings(|s| s.greedy = true)
        };
        assert_eq!(proved_shares(300, true, false, &base, solve).0, 1.0);
        assert_eq!(proved_shares(120, false, true, &base, solve), (1.0, 1.0));
        assert_eq!(proved_shares(120, true, true, &base, solve), (1.0, 1.0));
        let pruned = Settings {
            theta: Theta::Fixed(1.0),
            ..base
        };
        assert!(proved_shares(120, true, false, &pruned, solve).0 > 0.1);
    }
}

#[test]
fn regions_keep_the_limit_and_give_one_result_on_any_number_of_threads() {
    for (seed, lowest, differ) in [(1, 1, 1), (2, -2, 6)] {
        let graph = deep(seed, 300, 12, lowest);
        let mut rng = Rng::with_seed(seed);
        let delays = random_delays(&graph, &[0.0, 1.0, 2.0, 3.0], &mut rng);
        let egraph = with_delays(&graph, &delays);
        let base = Settings {
            max_delay: Some(MaxDelay::Min),
            ..settings(|s| s.greedy = true)
        };
        let greedy = extract(&egraph, &base).unwrap();
        let [one, two] = [1, 2].map(|threads| {
            let settings = Settings {
                greedy: false,
                threads: Some(threads),
                alternatives: 20,
                differ,
                ..base.clone()
            };
            let (result, mut json) = (extract(&egraph, &settings).unwrap(), Vec::new());
            assert!(result.cost < greedy.cost && result.delay == greedy.delay);
            // A late term of the relaxed run would show as a cost below the result's.
            for point in result.trace() {
                assert!(point.cost >= Some(result.cost));
            }
            result.write_json(&mut json).unwrap();
            let checked = crate::check(&egraph, &json[..], "result", &settings).unwrap();
            assert_eq!(checked.alternatives, 20);
            json
        });
        assert!(one == two);
    }
}

#[test]
fn landmarks_with_deadlines_hold_for_every_term_on_time() {
    let (mut cutting, mut carried) = (0, 0);
    for seed in Seeds(0..1500) {
        let case = Case::new(2 * seed + 2, true, false, &settings(|_| ()));
        let egraph = with_delays(&case.graph, &case.delays);
        let Ok(mut problem) = Problem::new(&egraph, &case.settings) else {
            continue;
        };
        problem.forbid_late_nodes();
        let first = problem.fastest.as_ref().unwrap();
        let mut part = Part::unreduced(&problem.graph, &problem.constraints, first);
        if part.graph.node_count() > 24 {
            continue;
        }
        part.with_dual(|dual, view| dual.complete(view, 30_000, &|| false));
        cutting += late_terms_cut_off(&part);
        for mut left in narrow(part, |node| (u64::from(node.0) + seed) % 9 > 0).parts {
            carried += left
                .dual
                .rows
                .iter()
                .filter(|(row, _)| !row.deadlines.is_empty())
                .count();
            left.with_dual(|dual, view| dual.complete(view, 10_000, &|| false));
            late_terms_cut_off(&left);
        }
    }
    assert!(cutting > 100 && carried > 100, "{cutting}, {carried}");
}

/// Asserts that each term on time has a node of each landmark, by that node's deadline. Counts the
/// late terms that miss a landmark.
fn late_terms_cut_off(part: &Part) -> usize {
    let graph = &part.graph;
    let Some(Constraint::Delay(timing)) = part.constraints.iter().next() else {
        panic!("the part has lost its limit");
    };
    // Each edge of a path may lose up to 1 when its delay is made coarse.
    let is_exact = Tick::from(timing.coarse(timing.most)) == timing.most;
    let rounding = if is_exact {
        0
    } else {
        graph.class_count() as u32
    };
    let mut cut_off = 0;
    for chosen in extractions(graph) {
        let term = verify(graph, &Selection::of(graph, chosen.iter().copied())).unwrap();
        let arrivals = timing.arrivals(graph, term.nodes());
        let is_hit = |row: Row| {
            let deadlines = row
                .deadlines
                .iter()
                .copied()
                .chain(std::iter::repeat(u32::MAX));
            let is_in_time = |(node, deadline): (&NodeId, u32)| {
                chosen.contains(node)
                    && timing.coarse(arrivals[graph.class_of(*node)])
                        <= deadline.saturating_add(rounding)
            };
            row.plus.iter().zip(deadlines).any(is_in_time)
        };
        let mut landmarks = part.dual.rows.iter().filter(|(row, _)| row.is_landmark());
        let hits_all = landmarks.all(|(row, _)| is_hit(row));
        assert!(hits_all || !part.view().admits(&term));
        cut_off += usize::from(!hits_all);
    }
    cut_off
}
