//! Small e-graphs with scopes, and their optimum by enumeration.

use std::collections::BTreeSet;

/// All numbers have few binary digits, so sums and products are exact.
const WEIGHTS: [f64; 6] = [0.0, 0.25, 0.5, 1.0, 2.0, 3.0];

#[derive(Debug)]
struct Node {
    cost: f64,
    children: Vec<(usize, Option<f64>)>,
}

#[derive(Debug)]
pub struct Nested {
    classes: Vec<Vec<Node>>,
    roots: BTreeSet<usize>,
}

/// A class and the index of its node, for each class of a term.
type Term = BTreeSet<(usize, usize)>;

impl Nested {
    /// `below` gives a number under its argument.
    pub fn new(below: &mut dyn FnMut(usize) -> usize) -> Self {
        let (count, lowest) = (1 + below(5), [0.0, 0.0, -2.0][below(3)]);
        let roots = (0..=below(2)).map(|_| below(count)).collect();
        let node = |below: &mut dyn FnMut(usize) -> usize| {
            let (cost, arity) = (lowest + below(8) as f64, below(3));
            let child = |_| (below(count), WEIGHTS.get(below(10)).copied());
            Node {
                // Leaves are dear, or few terms would have anything else.
                cost: if arity == 0 { 8.0 * cost } else { cost },
                children: (0..arity).map(child).collect(),
            }
        };
        let class = |_| (0..=below(3)).map(|_| node(below)).collect();
        let classes = (0..count).map(class).collect();
        Self { classes, roots }
    }

    pub fn json(&self) -> String {
        let mut nodes = Vec::new();
        for (class, own) in self.classes.iter().enumerate() {
            for (index, Node { cost, children }) in own.iter().enumerate() {
                let weight =
                    |weight: Option<f64>| weight.map_or("null".into(), |it| it.to_string());
                let scopes = Vec::from_iter(children.iter().map(|child| weight(child.1))).join(",");
                let children = Vec::from_iter(children.iter().map(|child| child.0));
                nodes.push(format!(
                    r#""{class}.{index}": {{"eclass": {class}, "cost": {cost}, "children": {children:?}, "scopes": [{scopes}]}}"#
                ));
            }
        }
        let (roots, nodes) = (Vec::from_iter(&self.roots), nodes.join(",\n"));
        format!(r#"{{"root_eclasses": {roots:?}, "nodes": {{{nodes}}}}}"#)
    }

    /// Infinite if there is no term.
    pub fn optimum(&self) -> f64 {
        let count = self.classes.len();
        let terms = Vec::from_iter((0..count).map(|class| self.terms(&[class].into())));
        self.least(&terms, &self.terms(&self.roots), &mut vec![None; count])
    }

    /// No scope is inside itself, so they have an order in which each starts only earlier ones. This
    /// tries every way to go on with that order, given the `costs` of the scopes so far.
    fn least(
        &self,
        terms: &[BTreeSet<Term>],
        outermost: &BTreeSet<Term>,
        costs: &mut [Option<f64>],
    ) -> f64 {
        let mut least = self.cheapest(outermost, costs).unwrap_or(f64::INFINITY);
        for class in 0..costs.len() {
            if costs[class].is_none()
                && let Some(cost) = self.cheapest(&terms[class], costs)
            {
                costs[class] = Some(cost);
                least = least.min(self.least(terms, outermost, costs));
                costs[class] = None;
            }
        }
        least
    }

    fn cheapest(&self, terms: &BTreeSet<Term>, costs: &[Option<f64>]) -> Option<f64> {
        let price = |&(class, index): &(usize, usize)| {
            let Node { cost, children } = &self.classes[class][index];
            let paid = |&(child, weight): &(usize, Option<f64>)| match weight {
                Some(weight) => Some(weight * costs[child]?),
                None => Some(0.0),
            };
            Some(cost + children.iter().map(paid).sum::<Option<f64>>()?)
        };
        let totals = terms
            .iter()
            .filter_map(|term| term.iter().map(price).sum::<Option<f64>>());
        totals.reduce(f64::min)
    }

    /// The terms of one scope, which end where another starts.
    fn terms(&self, roots: &BTreeSet<usize>) -> BTreeSet<Term> {
        let term = |mut number: usize| {
            let pick = |nodes: &Vec<Node>| {
                let index = number % nodes.len();
                number /= nodes.len();
                index
            };
            let (picks, mut term) = (Vec::from_iter(self.classes.iter().map(pick)), Term::new());
            roots
                .iter()
                .all(|&root| self.add(root, &picks, 0, &mut term))
                .then_some(term)
        };
        (0..self.classes.iter().map(Vec::len).product())
            .filter_map(term)
            .collect()
    }

    /// False on a cycle.
    fn add(&self, class: usize, picks: &[usize], depth: usize, term: &mut Term) -> bool {
        term.insert((class, picks[class]));
        let children = self.classes[class][picks[class]].children.iter();
        let mut shared = children.filter(|child| child.1.is_none());
        depth < picks.len() && shared.all(|child| self.add(child.0, picks, depth + 1, term))
    }
}
