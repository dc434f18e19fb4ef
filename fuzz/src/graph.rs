//! An e-graph made from bytes, and a judge of its extractions that shares no code with eboost.

use std::collections::BTreeSet;

use eboost::{Builder, EGraph, Extraction, Objective, Status};
use eboost_testkit::exact::{READINGS, Reading, is_below, is_near};
use num_bigint::BigInt;

/// Graphs with more ways to choose than this are checked for validity only.
const MAX_SELECTIONS: usize = 2000;

/// Reads small numbers. Past the end they are all 0.
pub struct Bytes<'a>(pub &'a [u8]);

impl Bytes<'_> {
    pub fn below(&mut self, limit: usize) -> usize {
        self.0
            .split_off_first()
            .map_or(0, |&byte| usize::from(byte) % limit)
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    fn cost(&mut self) -> f64 {
        match self.below(256) {
            byte @ ..192 => (byte % 12) as f64,
            byte @ 192..216 => (byte - 191) as f64 / 10.0,
            byte @ 216..232 => -((byte - 215) as f64) / 2.0,
            byte => [
                1e-9,
                3e-9,
                -1e-9,
                1e15,
                1e30,
                -1e30,
                1.0 / 3.0,
                f64::INFINITY,
            ][byte % 8],
        }
    }
}

#[derive(Debug)]
struct Node {
    cost: f64,
    /// For each reading, unless the cost is infinite.
    exact: Option<[BigInt; 2]>,
    children: Vec<usize>,
    /// In tenths: one for each child, or a single one.
    delays: Vec<u32>,
    /// Of each resource, in tenths.
    uses: Vec<u32>,
}

impl Node {
    fn arrival(&self, arrivals: &[Option<u32>]) -> Option<u32> {
        if self.children.is_empty() {
            return Some(self.delays[0]);
        }
        let mut edges = self.children.iter().zip(self.delays.iter().cycle());
        edges.try_fold(0, |latest, (&child, delay)| {
            Some((arrivals[child]? + delay).max(latest))
        })
    }
}

#[derive(Debug)]
pub struct Graph {
    classes: Vec<Vec<Node>>,
    roots: BTreeSet<usize>,
    /// In tenths. Only terms within it count.
    pub max_delay: Option<u32>,
    /// The same for each resource.
    budgets: Vec<u32>,
}

type Measure = (Objective, Reading);

/// For each class, the index of its chosen node.
pub type Choices = Vec<Option<usize>>;

fn resource(at: usize) -> String {
    format!("r{at}")
}

fn latest<'a>(
    classes: impl IntoIterator<Item = &'a usize>,
    arrivals: &[Option<u32>],
) -> Option<u32> {
    classes
        .into_iter()
        .try_fold(0, |latest, &class| Some(arrivals[class]?.max(latest)))
}

#[derive(Clone)]
enum Visit {
    New,
    Open,
    Done(BigInt),
}

impl Graph {
    /// Takes all the remaining bytes.
    pub fn new(bytes: &mut Bytes) -> Self {
        let count = bytes.pick(&[1, 2, 3, 4, 5, 6, 7, 8, 10, 16, 40]);
        let roots = (0..=bytes.below(4)).map(|_| bytes.below(count)).collect();
        let mut classes: Vec<Vec<Node>> = (0..count).map(|_| Vec::new()).collect();
        let node = |bytes: &mut Bytes| {
            let cost = bytes.cost();
            Node {
                cost,
                exact: cost
                    .is_finite()
                    .then(|| READINGS.map(|reading| reading.of(cost))),
                delays: vec![10],
                uses: Vec::new(),
                children: (0..bytes.below(4)).map(|_| bytes.below(count)).collect(),
            }
        };
        classes.iter_mut().for_each(|nodes| nodes.push(node(bytes)));
        while !bytes.0.is_empty() {
            classes[bytes.below(count)].push(node(bytes));
        }
        Self {
            classes,
            roots,
            max_delay: None,
            budgets: Vec::new(),
        }
    }

    pub fn set_delays(&mut self, for_each_child: bool, mut delay: impl FnMut() -> u32) {
        for node in self.classes.iter_mut().flatten() {
            let count = if for_each_child {
                node.children.len()
            } else {
                1
            };
            node.delays = (0..count.max(1)).map(|_| delay()).collect();
        }
    }

    /// Gives the name of the new resource.
    pub fn add_budget(&mut self, most: u32, mut amount: impl FnMut() -> u32) -> String {
        self.classes
            .iter_mut()
            .flatten()
            .for_each(|node| node.uses.push(amount()));
        self.budgets.push(most);
        resource(self.budgets.len() - 1)
    }

    pub fn lower_first_budget(&mut self, most: u32) {
        assert!(most <= self.budgets[0], "over budget: {self:?}");
        self.budgets[0] = most;
    }

    /// What a term uses of each resource.
    fn totals(&self, choices: &Choices) -> impl Iterator<Item = u32> {
        let chosen = move || {
            self.classes
                .iter()
                .zip(choices)
                .filter_map(|(nodes, &index)| Some(&nodes[index?]))
        };
        (0..self.budgets.len()).map(move |at| chosen().map(|node| node.uses[at]).sum())
    }

    /// Whether a term is on time and within the budgets.
    pub fn admits(&self, choices: &Choices) -> bool {
        self.max_delay
            .is_none_or(|most| self.delay(choices) <= most)
            && self
                .totals(choices)
                .zip(&self.budgets)
                .all(|(total, &most)| total <= most)
    }

    /// The number of nodes in each class.
    pub fn sizes(&self) -> impl Iterator<Item = usize> {
        self.classes.iter().map(Vec::len)
    }

    /// `None` if there is no term.
    pub fn least_delay(&self) -> Option<u32> {
        let mut arrivals = vec![None; self.classes.len()];
        for _ in &self.classes {
            for (class, nodes) in self.classes.iter().enumerate() {
                let usable = nodes.iter().filter(|node| node.cost.is_finite());
                arrivals[class] = usable.filter_map(|node| node.arrival(&arrivals)).min();
            }
        }
        latest(&self.roots, &arrivals)
    }

    /// Of a term.
    fn delay(&self, choices: &Choices) -> u32 {
        let mut arrivals = vec![None; self.classes.len()];
        while latest(&self.roots, &arrivals).is_none() {
            for (class, nodes) in self.classes.iter().enumerate() {
                let node = choices[class].map(|index| &nodes[index]);
                arrivals[class] = node.and_then(|node| node.arrival(&arrivals));
            }
        }
        latest(&self.roots, &arrivals).unwrap()
    }

    pub fn egraph(&self) -> EGraph {
        self.padded(0)
    }

    /// With so many more classes, which no root needs.
    pub fn padded(&self, spare: usize) -> EGraph {
        let mut builder = Builder::new();
        for id in (0..spare).map(|class| format!("spare{class}")) {
            builder.add_node(&id, &id, "f", 1.0, &[]);
        }
        for (class, nodes) in self.classes.iter().enumerate() {
            for (index, node) in nodes.iter().enumerate() {
                let children: Vec<_> = node.children.iter().map(usize::to_string).collect();
                let children: Vec<_> = children.iter().map(String::as_str).collect();
                let id = format!("{class}.{index}");
                builder.add_node(&id, &class.to_string(), "f", node.cost, &children);
                let delays =
                    Vec::from_iter(node.delays.iter().map(|&delay| f64::from(delay) / 10.0));
                match delays[..] {
                    [1.0] => &mut builder,
                    [delay] => builder.with_delay(delay),
                    _ => builder.with_child_delays(&delays),
                };
                for (at, &amount) in node.uses.iter().enumerate() {
                    builder.with_use(&resource(at), f64::from(amount) / 10.0);
                }
            }
        }
        for root in &self.roots {
            builder.add_root(&root.to_string());
        }
        builder.build().unwrap()
    }

    /// Whether every root has a finite term.
    pub fn is_extractable(&self) -> bool {
        self.least_delay().is_some()
    }

    pub fn choices(&self, result: &Extraction) -> Choices {
        let mut choices = vec![None; self.classes.len()];
        for (class, node) in result.choices() {
            let (owner, index) = node.split_once('.').unwrap();
            assert_eq!(owner, class);
            choices[class.parse::<usize>().unwrap()] = Some(index.parse().unwrap());
        }
        choices
    }

    /// Asserts that the result is a term, that its cost is right, and that its claims are true.
    pub fn judge(&self, result: &Extraction) {
        let choices = self.choices(result);
        let evaluate = |reading| {
            let term = self.evaluate(&choices, (result.objective, reading));
            term.unwrap_or_else(|| panic!("no term: {result:?} of {self:?}"))
        };
        let (cost, needed) = evaluate(Reading::Float);
        let require = |holds: bool, what: &str| assert!(holds, "{what}: {result:?} of {self:?}");
        require(needed == choices, "choices that no root needs");
        require(is_near(result.cost, &cost), "wrong cost");
        let delay = self.max_delay.map(|_| self.delay(&choices));
        require(self.admits(&choices), "late or over budget");
        let totals = self.totals(&choices).map(|total| f64::from(total) / 10.0);
        require(result.uses.values().copied().eq(totals), "wrong totals");
        require(
            result.delay == delay.map(|delay| f64::from(delay) / 10.0),
            "wrong delay",
        );
        let bound = result.lower_bound.unwrap_or(f64::NEG_INFINITY);
        require(bound <= result.cost, "bound above the cost");
        require(
            (result.status == Status::Optimal) == (bound == result.cost),
            "status and bound disagree",
        );
        let holds = |reading| {
            self.terms((result.objective, reading))
                .and_then(|terms| terms.map(|(cost, _)| cost).min())
                .is_none_or(|least| match result.status {
                    Status::Optimal => evaluate(reading).0 == least,
                    _ => result
                        .lower_bound
                        .is_none_or(|bound| is_below(bound, &least)),
                })
        };
        require(READINGS.into_iter().any(holds), "bound above the optimum");
    }

    /// Every term within the limits, perhaps with repeats. `None` if there are too many.
    pub(crate) fn terms(
        &self,
        measure: Measure,
    ) -> Option<impl Iterator<Item = (BigInt, Choices)>> {
        let times = |count: usize, nodes: &Vec<Node>| count.saturating_mul(nodes.len());
        let count = Some(self.classes.iter().fold(1, times)).filter(|&n| n <= MAX_SELECTIONS)?;
        let terms = (0..count).filter_map(move |mut number| {
            let digit = |nodes: &Vec<Node>| {
                let index = number % nodes.len();
                number /= nodes.len();
                Some(index)
            };
            let choices: Vec<_> = self.classes.iter().map(digit).collect();
            self.evaluate(&choices, measure)
        });
        Some(terms.filter(|(_, choices)| self.admits(choices)))
    }

    /// The cost of the roots' term and the choices that it needs, if there is such a term.
    pub(crate) fn evaluate(
        &self,
        choices: &[Option<usize>],
        measure: Measure,
    ) -> Option<(BigInt, Choices)> {
        let mut visits = vec![Visit::New; self.classes.len()];
        let roots = self.roots.iter().copied();
        let cost = self.combine(roots, choices, measure, &mut visits)?;
        let needed = visits
            .iter()
            .zip(choices)
            .map(|(visit, choice)| choice.filter(|_| !matches!(visit, Visit::New)));
        Some((cost, needed.collect()))
    }

    /// Recurses no deeper than there are classes.
    fn combine(
        &self,
        classes: impl Iterator<Item = usize>,
        choices: &[Option<usize>],
        measure: Measure,
        visits: &mut [Visit],
    ) -> Option<BigInt> {
        let (objective, reading) = measure;
        let mut total: Option<BigInt> = None;
        for class in classes {
            let cost = match &visits[class] {
                Visit::Open => return None,
                Visit::Done(_) if objective == Objective::Dag => BigInt::ZERO,
                Visit::Done(cost) => cost.clone(),
                Visit::New => {
                    visits[class] = Visit::Open;
                    let node = &self.classes[class][choices[class]?];
                    let own = &node.exact.as_ref()?[reading as usize];
                    let children = node.children.iter().copied();
                    let cost = self.combine(children, choices, measure, visits)? + own;
                    visits[class] = Visit::Done(cost.clone());
                    cost
                }
            };
            total = Some(match total {
                None => cost,
                Some(total) if objective == Objective::Depth => total.max(cost),
                Some(total) => total + cost,
            });
        }
        Some(total.unwrap_or_default())
    }
}
