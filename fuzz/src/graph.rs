//! An e-graph made from bytes, and a judge of its extractions that shares no code with eboost.

use std::collections::BTreeSet;

use eboost::{Builder, EGraph, Extraction, Objective, Status};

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
    children: Vec<usize>,
}

#[derive(Debug)]
pub struct Graph {
    classes: Vec<Vec<Node>>,
    roots: BTreeSet<usize>,
}

/// A cost, and the sum of the sizes of its terms, to which its rounding error is proportional.
#[derive(Clone, Copy, Debug, Default)]
struct Sum {
    value: f64,
    size: f64,
}

impl Sum {
    fn of(value: f64) -> Self {
        let size = value.abs();
        Self { value, size }
    }

    fn plus(self, other: Self) -> Self {
        Self {
            value: self.value + other.value,
            size: self.size + other.size,
        }
    }

    fn max(self, other: Self) -> Self {
        Self {
            value: self.value.max(other.value),
            size: self.size.max(other.size),
        }
    }

    fn error(self) -> f64 {
        self.size * 2e-12
    }
}

#[derive(Clone, Copy)]
enum Visit {
    New,
    Open,
    Done(Sum),
}

impl Graph {
    /// Takes all the remaining bytes.
    pub fn new(bytes: &mut Bytes) -> Self {
        let count = bytes.pick(&[1, 2, 3, 4, 5, 6, 7, 8, 10, 16, 40]);
        let roots = (0..=bytes.below(4)).map(|_| bytes.below(count)).collect();
        let mut classes: Vec<Vec<Node>> = (0..count).map(|_| Vec::new()).collect();
        let node = |bytes: &mut Bytes| Node {
            cost: bytes.cost(),
            children: (0..bytes.below(4)).map(|_| bytes.below(count)).collect(),
        };
        classes.iter_mut().for_each(|nodes| nodes.push(node(bytes)));
        while !bytes.0.is_empty() {
            classes[bytes.below(count)].push(node(bytes));
        }
        Self { classes, roots }
    }

    pub fn egraph(&self) -> EGraph {
        let mut builder = Builder::new();
        for (class, nodes) in self.classes.iter().enumerate() {
            for (index, node) in nodes.iter().enumerate() {
                let children: Vec<_> = node.children.iter().map(usize::to_string).collect();
                let children: Vec<_> = children.iter().map(String::as_str).collect();
                let id = format!("{class}.{index}");
                builder.add_node(&id, &class.to_string(), "f", node.cost, &children);
            }
        }
        for root in &self.roots {
            builder.add_root(&root.to_string());
        }
        builder.build().unwrap()
    }

    /// Whether every root has a finite term.
    pub fn is_extractable(&self) -> bool {
        let mut built = vec![false; self.classes.len()];
        for _ in &self.classes {
            for (class, nodes) in self.classes.iter().enumerate() {
                let ready = |n: &Node| n.cost.is_finite() && n.children.iter().all(|&c| built[c]);
                built[class] = nodes.iter().any(ready);
            }
        }
        self.roots.iter().all(|&root| built[root])
    }

    /// Asserts that the result is a term, that its cost is right, and that its claims are true.
    pub fn judge(&self, result: &Extraction) {
        let mut choices = vec![None; self.classes.len()];
        for (class, node) in result.choices() {
            let (owner, index) = node.split_once('.').unwrap();
            assert_eq!(owner, class);
            choices[class.parse::<usize>().unwrap()] = Some(index.parse().unwrap());
        }
        let term = self.evaluate(&choices, result.objective);
        let (cost, classes) = term.unwrap_or_else(|| panic!("no term: {result:?} of {self:?}"));
        let require = |holds: bool, what: &str| assert!(holds, "{what}: {result:?} of {self:?}");
        require(
            classes == result.choices().len(),
            "choices that no root needs",
        );
        require(
            (cost.value - result.cost).abs() <= cost.error(),
            "wrong cost",
        );
        let bound = result.lower_bound.unwrap_or(f64::NEG_INFINITY);
        require(bound <= result.cost, "bound above the cost");
        require(
            (result.status == Status::Optimal) == (bound == result.cost),
            "status and bound disagree",
        );
        if let Some(best) = self.optimum(result.objective) {
            let holds = bound <= best.value + best.error() + cost.error();
            require(holds, &format!("bound above the optimum {}", best.value));
        }
    }

    fn optimum(&self, objective: Objective) -> Option<Sum> {
        let times = |count: usize, nodes: &Vec<Node>| count.saturating_mul(nodes.len());
        let count = Some(self.classes.iter().fold(1, times)).filter(|&n| n <= MAX_SELECTIONS)?;
        let costs = (0..count).filter_map(|mut number| {
            let digit = |nodes: &Vec<Node>| {
                let index = number % nodes.len();
                number /= nodes.len();
                Some(index)
            };
            let choices: Vec<_> = self.classes.iter().map(digit).collect();
            Some(self.evaluate(&choices, objective)?.0)
        });
        costs.min_by(|a, b| a.value.total_cmp(&b.value))
    }

    /// The cost of the roots' term and its number of classes, if there is such a term.
    fn evaluate(&self, choices: &[Option<usize>], objective: Objective) -> Option<(Sum, usize)> {
        let mut visits = vec![Visit::New; self.classes.len()];
        let roots = self.roots.iter().copied();
        let cost = self.combine(roots, choices, objective, &mut visits)?;
        let used = visits.iter().filter(|visit| !matches!(visit, Visit::New));
        Some((cost, used.count()))
    }

    /// Recurses no deeper than there are classes.
    fn combine(
        &self,
        classes: impl Iterator<Item = usize>,
        choices: &[Option<usize>],
        objective: Objective,
        visits: &mut [Visit],
    ) -> Option<Sum> {
        let mut total: Option<Sum> = None;
        for class in classes {
            let cost = match visits[class] {
                Visit::Open => return None,
                Visit::Done(_) if objective == Objective::Dag => Sum::default(),
                Visit::Done(cost) => cost,
                Visit::New => {
                    visits[class] = Visit::Open;
                    let node = &self.classes[class][choices[class]?];
                    let own = Sum::of(Some(node.cost).filter(|cost| cost.is_finite())?);
                    let children = node.children.iter().copied();
                    let cost = own.plus(self.combine(children, choices, objective, visits)?);
                    visits[class] = Visit::Done(cost);
                    cost
                }
            };
            total = Some(total.map_or(cost, |total| match objective {
                Objective::Depth => total.max(cost),
                _ => total.plus(cost),
            }));
        }
        Some(total.unwrap_or_default())
    }
}
