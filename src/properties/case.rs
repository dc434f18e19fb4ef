//! A small graph with random constraints and starting terms, and a judge of its results.

use eboost_testkit::exact::{READINGS, Reading, is_below, is_near};
use fastrand::Rng;
use num_bigint::BigInt;

use super::oracle::{
    Costs, PALETTES, arrival, builder, chosen, extractions, knotted, random_delays, small,
    unshared, wide,
};
use super::setup::{Method, Seeds};
use crate::graph::{Graph, NodeId};
use crate::{EGraph, Error, Front, MaxDelay, Objective, Settings, Start, Status};

/// Each has zero delays, which let cycles be on time. The last two are too fine for a model's steps.
const DELAYS: [&[f64]; 5] = [
    &[0.0, 1.0, 1.0],
    &[0.0, 0.0, 2.0, 3.0, 7.0, f64::INFINITY],
    &[0.0, 0.1, 0.2, 0.3],
    &[0.0, 1.0, 1.000_000_001, 2.000_000_001],
    &[0.0, 0.333_333_333_333, 0.666_666_666_667, 1.0],
];

/// What nodes use, in billionths. The last is too fine for a model's steps.
const AMOUNTS: [&[u64]; 4] = [
    &[0, 0, BILLION],
    &[0, BILLION, 2 * BILLION, 5 * BILLION],
    &[0, BILLION / 10, BILLION / 5, 3 * BILLION / 10],
    &[0, BILLION, BILLION + 1, 2 * BILLION + 1],
];
const BILLION: u64 = 1_000_000_000;

/// What a case has beside its graph.
#[derive(Clone, Copy, Default)]
pub(super) struct Asked {
    pub limit: bool,
    pub alternatives: bool,
    pub budgets: usize,
    pub starts: usize,
    /// Whether no term of the graph can have a class twice.
    pub is_unshared: bool,
}

pub(super) struct Case {
    pub graph: Graph,
    delays: Vec<Vec<f64>>,
    /// For each resource, what each node uses and the budget, in billionths.
    budgets: Vec<(Vec<u64>, u64)>,
    /// The nodes of each starting term. Some have been changed at random, and may be no term.
    starts: Vec<Vec<NodeId>>,
    pub settings: Settings,
}

pub(super) fn resource(at: usize) -> String {
    format!("r{at}")
}

fn decimal(billionths: u64) -> f64 {
    billionths as f64 / BILLION as f64
}

impl Case {
    pub fn new(seed: u64, asked: Asked, base: &Settings) -> Self {
        let mut rng = Rng::with_seed(seed);
        let graph = match seed % 16 {
            _ if asked.is_unshared => unshared(seed),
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
        let mut settings = Settings {
            max_delay: asked.limit.then_some(limit),
            alternatives: if asked.alternatives {
                rng.usize(1..9)
            } else {
                0
            },
            differ: [1, 1, 2, 3][rng.usize(..4)],
            seed,
            ..base.clone()
        };
        let all = if asked.budgets + asked.starts > 0 {
            extractions(&graph)
        } else {
            Vec::new()
        };
        let any_term = |rng: &mut Rng| rng.choice(&all).cloned().unwrap_or_default();
        let mut budgets = Vec::new();
        for at in 0..asked.budgets {
            let palette = AMOUNTS[rng.usize(..AMOUNTS.len())];
            let amounts =
                Vec::from_iter(graph.nodes().map(|_| palette[rng.usize(..palette.len())]));
            // Just what some term needs, or a little less.
            let used: u64 = any_term(&mut rng).iter().map(|&node| amounts[node]).sum();
            let most = used.saturating_sub([0, 0, 1, palette[1]][rng.usize(..4)]);
            settings.budgets.insert(resource(at), decimal(most));
            budgets.push((amounts, most));
        }
        let mut starts = Vec::new();
        for _ in 0..asked.starts {
            let mut nodes = any_term(&mut rng);
            if rng.bool() && !nodes.is_empty() {
                let at = rng.usize(..nodes.len());
                nodes[at] = NodeId(rng.u32(..graph.node_count() as u32));
            }
            let ids = |&node: &NodeId| {
                (
                    format!("c{}", graph.class_of(node).0),
                    format!("n{}", node.0),
                )
            };
            settings
                .starts
                .push(Start::new("a start", nodes.iter().map(ids)));
            nodes.sort_unstable();
            starts.push(nodes);
        }
        Self {
            graph,
            delays,
            budgets,
            starts,
            settings,
        }
    }

    pub fn egraph(&self) -> EGraph {
        let add_uses = |builder: &mut crate::Builder, node: NodeId| {
            for (at, (amounts, _)) in self.budgets.iter().enumerate() {
                builder.with_use(&resource(at), decimal(amounts[node]));
            }
        };
        builder(&self.graph, &self.delays, add_uses)
            .build()
            .unwrap()
    }

    /// Whether a solver can tell all totals apart.
    fn has_plain_amounts(&self) -> bool {
        let mut amounts = self.budgets.iter().flat_map(|(amounts, _)| amounts);
        amounts.all(|amount| amount.is_multiple_of(BILLION / 10))
    }

    /// For each resource, what an extraction uses and the budget.
    fn spending(&self, chosen: &[NodeId]) -> impl Iterator<Item = (u64, u64)> {
        let used = |amounts: &[u64]| chosen.iter().map(|&node| amounts[node]).sum();
        self.budgets
            .iter()
            .map(move |(amounts, most)| (used(amounts), *most))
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

    /// The extractions that meet every constraint.
    pub fn feasible(&self) -> Vec<Vec<NodeId>> {
        let (mut terms, _) = self.allowed(extractions(&self.graph));
        terms.retain(|term| self.spending(term).all(|(used, most)| used <= most));
        terms
    }

    /// An extraction's delay, or its use of the first resource.
    pub fn measure(&self, front: &Front, chosen: &[NodeId]) -> f64 {
        match front {
            Front::Delay => nearest(&self.delay(chosen)),
            Front::Resource(_) => decimal(self.spending(chosen).next().unwrap().0),
        }
    }

    /// Whether the answer is proved, and whether its alternatives are. `None` if there is no term
    /// on time, or its numbers have more digits than a solver can tell apart.
    fn judge(&self, method: Method) -> Option<(bool, bool)> {
        let (graph, settings) = (&self.graph, &self.settings);
        let answer = method(&self.egraph(), settings);
        let all = extractions(graph);
        let has_term = !all.is_empty();
        let (mut allowed, least) = self.allowed(all);
        let has_term_on_time = !allowed.is_empty();
        allowed.retain(|term| self.spending(term).all(|(used, most)| used <= most));
        let result = match answer {
            Err(Error::NoTerm { .. }) if !has_term => return None,
            Err(Error::Late { least_delay, .. }) if has_term && !has_term_on_time => {
                assert_eq!(least_delay, least.as_ref().map_or(f64::INFINITY, nearest));
                return None;
            }
            Err(Error::OverBudget { is_proved, .. }) if has_term_on_time && allowed.is_empty() => {
                return (is_proved || self.has_plain_amounts()).then_some((is_proved, is_proved));
            }
            Err(Error::OverBudget {
                is_proved: false, ..
            }) if self.starts.iter().all(|start| !allowed.contains(start)) => {
                return Some((false, false));
            }
            other => other.unwrap(),
        };
        let is_stale = |warning: &&crate::Warning| warning.contains("used only in part");
        let stale = self
            .starts
            .iter()
            .filter(|start| !allowed.contains(start))
            .count();
        assert!(result.warnings.iter().filter(is_stale).count() <= stale);
        for warning in result.warnings.iter().filter(|warning| !is_stale(warning)) {
            assert!(warning.contains("more digits"), "{warning}");
        }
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
            let totals = self.spending(term).map(|(used, _)| decimal(used));
            assert!(found.uses.values().copied().eq(totals));
        }
        let floats = Costs::new(graph, Reading::Float);
        for start in self.starts.iter().filter(|start| allowed.contains(start)) {
            let cost = floats.of(start, Objective::Dag);
            assert!(
                floats.of(&terms[0], Objective::Dag) <= cost || is_near(result.cost, &cost),
                "{result:?}"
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
        is_plain.then_some((result.status == Status::Optimal, result.alternatives_proved))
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

/// The shares of the answers that are proved, and of those whose alternatives are.
pub(super) fn proved_shares(
    seeds: u64,
    asked: Asked,
    base: &Settings,
    method: Method,
) -> (f64, f64) {
    let answers = Vec::from_iter(
        Seeds(0..seeds).filter_map(|seed| Case::new(seed, asked, base).judge(method)),
    );
    assert!(answers.len() as u64 > seeds / 3);
    let share = |holds: fn(&&(bool, bool)) -> bool| {
        answers.iter().filter(holds).count() as f64 / answers.len() as f64
    };
    (share(|answer| answer.0), share(|answer| answer.1))
}
