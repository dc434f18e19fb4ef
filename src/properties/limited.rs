//! Limits on delay and alternatives, apart and together, against enumeration.

use fastrand::Rng;
use num_bigint::BigInt;

use super::exact::{READINGS, Reading, is_below, is_near};
use super::oracle::{Costs, PALETTES, chosen, deep, extractions, knotted, small, with_delays};
use crate::graph::{Graph, NodeId};
use crate::{EGraph, Error, Extraction, MaxDelay, Objective, Settings, Status, extract};

/// Each has zero delays, which let cycles be on time. The last two are too fine for a model's steps.
const DELAYS: [&[f64]; 5] = [
    &[0.0, 1.0, 1.0],
    &[0.0, 0.0, 2.0, 3.0, 7.0, f64::INFINITY],
    &[0.0, 0.1, 0.2, 0.3],
    &[0.0, 1.0, 1.000_000_001, 2.000_000_001],
    &[0.0, 0.333_333_333_333, 0.666_666_666_667, 1.0],
];

type Method = fn(&EGraph, &Settings) -> Result<Extraction, Error>;

struct Case {
    seed: u64,
    graph: Graph,
    /// The same graph with the delays as costs.
    timed: Graph,
    settings: Settings,
}

impl Case {
    fn new(seed: u64, has_limit: bool, has_alternatives: bool, base: &Settings) -> Self {
        let mut rng = Rng::with_seed(seed);
        let graph = if seed.is_multiple_of(2) {
            knotted(seed)
        } else {
            small(seed)
        };
        let palette = DELAYS[rng.usize(..DELAYS.len())];
        let mut timed = graph.clone();
        timed
            .costs
            .fill_with(|| palette[rng.usize(..palette.len())]);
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
            seed,
            graph,
            timed,
            settings,
        }
    }

    /// The extractions within the limit, and the least delay of all.
    fn allowed(&self, mut all: Vec<Vec<NodeId>>) -> (Vec<Vec<NodeId>>, Option<BigInt>) {
        let Some(limit) = self.settings.max_delay else {
            return (all, None);
        };
        all.retain(|chosen| {
            chosen
                .iter()
                .all(|&node| self.timed.costs[node].is_finite())
        });
        let delays = Costs::new(&self.timed, Reading::Decimal);
        let least = all
            .iter()
            .map(|chosen| delays.of(chosen, Objective::Depth))
            .min();
        let most = match (limit, &least) {
            (MaxDelay::AtMost(most), _) => most,
            (_, least) => least.as_ref().map_or(0.0, nearest),
        };
        all.retain(|chosen| nearest(&delays.of(chosen, Objective::Depth)) <= most);
        (all, least)
    }

    /// Returns the result if there is one, and it has no more digits than a solver can tell apart.
    fn judge(&self, method: Method) -> Option<Extraction> {
        let Self {
            seed,
            graph,
            settings,
            ..
        } = self;
        let answer = method(&with_delays(graph, &self.timed.costs), settings);
        let all = extractions(graph);
        let has_term = !all.is_empty();
        let (allowed, least) = self.allowed(all);
        let result = match answer {
            Err(Error::NoTerm { .. }) if !has_term => return None,
            Err(Error::Late { least_delay, .. }) if has_term && allowed.is_empty() => {
                assert_eq!(
                    least_delay,
                    least.as_ref().map_or(f64::INFINITY, nearest),
                    "seed {seed}"
                );
                return None;
            }
            other => other.unwrap_or_else(|error| panic!("seed {seed}: {error}")),
        };
        assert!(
            result
                .warnings
                .iter()
                .all(|warning| warning.contains("more digits")),
            "seed {seed}: {result:?}"
        );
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
            found.is_sorted_by_key(|found| found.cost) && found.len() <= 1 + settings.alternatives,
            "seed {seed}"
        );
        for (at, (found, term)) in found.iter().zip(&terms).enumerate() {
            assert!(
                allowed.contains(term) && differs(term, &terms[..at]),
                "seed {seed}: {result:?}"
            );
            assert!(
                is_near(
                    found.cost,
                    &Costs::new(graph, Reading::Float).of(term, Objective::Dag)
                ),
                "seed {seed}"
            );
            let delay =
                || nearest(&Costs::new(&self.timed, Reading::Decimal).of(term, Objective::Depth));
            assert_eq!(
                found.delay,
                settings.max_delay.map(|_| delay()),
                "seed {seed}"
            );
        }
        let next = |at: usize| {
            Vec::from_iter(
                allowed
                    .iter()
                    .filter(|term| differs(term, &terms[..at]))
                    .cloned(),
            )
        };
        assert!(
            terms.len() > settings.alternatives || next(terms.len()).is_empty(),
            "seed {seed}: too few"
        );
        let holds = |reading| {
            let costs = Costs::new(graph, reading);
            let least = costs.least(&allowed, Objective::Dag);
            found
                .iter()
                .zip(&terms)
                .enumerate()
                .all(|(at, (found, term))| {
                    let cost = costs.of(term, Objective::Dag);
                    found.lower_bound.is_none_or(|bound| {
                        found.status == Status::Optimal || is_below(bound, &least)
                    }) && (found.status != Status::Optimal || cost == least)
                        && (!result.alternatives_proved
                            || cost == costs.least(&next(at), Objective::Dag))
                })
        };
        assert!(READINGS.into_iter().any(holds), "seed {seed}: {result:?}");
        let is_plain = seed.is_multiple_of(2) || (*seed as usize % PALETTES.len()) < 4;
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
        (0..seeds).filter_map(|seed| Case::new(seed, limit, alternatives, base).judge(method)),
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

fn settings(greedy: bool) -> Settings {
    Settings {
        greedy,
        threads: Some(1),
        ..Settings::default()
    }
}

#[test]
fn extract_meets_its_limit_and_no_bound_is_too_high() {
    assert!(proved_shares(600, true, false, &settings(false), extract).0 > 0.8);
    assert!(proved_shares(600, true, false, &settings(true), extract).0 > 0.1);
}

#[test]
fn extract_lists_the_next_best_of_a_small_graph() {
    for limit in [false, true] {
        assert_eq!(
            proved_shares(300, limit, true, &settings(false), extract),
            (1.0, 1.0)
        );
        assert!(proved_shares(300, limit, true, &settings(true), extract).1 < 1.0);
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
            ..settings(true)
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
        let egraph = with_delays(
            &graph,
            &Vec::from_iter(graph.nodes().map(|_| f64::from(rng.u8(..4)))),
        );
        let base = Settings {
            max_delay: Some(MaxDelay::Min),
            ..settings(true)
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
            assert!(
                result
                    .trace()
                    .iter()
                    .all(|point| point.cost >= Some(result.cost))
            );
            result.write_json(&mut json).unwrap();
            assert_eq!(
                crate::check(&egraph, &json[..], "result", &settings)
                    .unwrap()
                    .alternatives,
                20
            );
            json
        });
        assert!(one == two);
    }
}
