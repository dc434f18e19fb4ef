//! Recovers a cell's structure from its function.
//!
//! Libraries give sums of products, in which no mapper would recognise an OR-AND cell or a
//! multiplexer again.

use egg::{Id, RecExpr};

use crate::logic::Logic;
use crate::truth::{Truth, VARIABLES, cofactor, depends_on, evaluate, variable_word};

/// An equivalent formula that reads each of its `count` inputs once, if there is one.
pub fn read_once(original: &[Logic], count: usize) -> Option<RecExpr<Logic>> {
    let value = |row: usize| {
        let inputs: Vec<_> = (0..count).map(|v| variable_word(v, row / 64)).collect();
        evaluate(original, &inputs) >> (row % 64) & 1 == 1
    };
    let mut table: Vec<bool> = (0..1 << count).map(value).collect();
    let mut formula = RecExpr::default();
    let mut signals: Vec<Id> = (0..count).map(|i| formula.add(Logic::Input(i))).collect();
    for _ in 1..count {
        // Two variables act as an AND when three of their four cofactors agree.
        let (i, j, p, q, on, off) = (0..count * count * 4).find_map(|n| {
            let (i, j, p, q) = (n / 4 / count, n / 4 % count, n & 1, n >> 1 & 1);
            let at = |p: usize, q: usize| -> Vec<bool> {
                let fixed = |row: usize| table[row & !(1 << i | 1 << j) | p << i | q << j];
                (0..table.len()).map(fixed).collect()
            };
            let (on, off) = (i < j).then(|| (at(p, q), at(1 - p, 1 - q)))?;
            let is_and = on != off && at(p, 1 - q) == off && at(1 - p, q) == off;
            is_and.then_some((i, j, p, q, on, off))
        })?;
        let sides = [(i, p), (j, q)].map(|(variable, value)| match value {
            1 => signals[variable],
            _ => formula.add(Logic::Not(signals[variable])),
        });
        signals[i] = formula.add(Logic::And(sides));
        for (row, value) in table.iter_mut().enumerate() {
            *value = if row >> i & 1 == 1 { on[row] } else { off[row] };
        }
    }
    let top = *signals.first()?;
    if table[0] {
        formula.add(Logic::Not(top));
    }
    Some(formula)
}

/// Adds a function as nested choices on its variables, and returns its top, the last node.
pub fn shannon(truth: Truth, formula: &mut RecExpr<Logic>) -> Id {
    let support = |truth| (0..VARIABLES.len()).filter(move |&v| depends_on(truth, v));
    let halves = |variable| [false, true].map(|value| cofactor(truth, variable, value));
    let size = |&variable: &usize| halves(variable).into_iter().flat_map(support).count();
    let Some(variable) = support(truth).min_by_key(size) else {
        return formula.add(Logic::Const(truth != 0));
    };
    let [off, on] = halves(variable);
    let input = formula.add(Logic::Input(variable));
    if truth == VARIABLES[variable] {
        return input;
    }
    let selects = [formula.add(Logic::Not(input)), input];
    let misses = [(off, on, selects[0]), (on, off, selects[1])].map(|(half, other, select)| {
        let mut term = shannon(half, formula);
        // A half that implies the other holds whatever the variable is.
        if half & !other != 0 {
            term = formula.add(Logic::And([select, term]));
        }
        formula.add(Logic::Not(term))
    });
    let neither = formula.add(Logic::And(misses));
    formula.add(Logic::Not(neither))
}

/// An AND of NANDs, or its complement: any AND-OR or OR-AND cell.
pub struct TwoLevel {
    pub negated: bool,
    /// For each NAND its pins, and whether each is complemented. Those that are come last.
    pub terms: Vec<Vec<(usize, bool)>>,
}

impl TwoLevel {
    pub fn of(formula: &RecExpr<Logic>) -> Option<Self> {
        let (top, negated) = match formula[formula.root()] {
            Logic::Not(top) => (top, true),
            _ => (formula.root(), false),
        };
        let pin = |(id, negated)| match formula[id] {
            Logic::Input(pin) => Some((pin, negated)),
            _ => None,
        };
        let term = |(id, negated): (Id, bool)| {
            let mut factors = factors(formula, id, !negated);
            factors.sort_by_key(|&(_, negated)| negated);
            factors.into_iter().map(pin).collect()
        };
        let terms = factors(formula, top, false).into_iter().map(term);
        let terms: Vec<_> = terms.collect::<Option<_>>()?;
        // A cut supplies the NANDs' outputs, so it must have room for them.
        (terms.len() <= VARIABLES.len()).then_some(Self { negated, terms })
    }

    /// The same cell with its terms in each order that connects differently.
    pub fn orders(&self) -> Vec<Self> {
        let mut orders = permutations(self.terms.len());
        // Terms with the same polarities are interchangeable, so one of their orders is enough.
        let polarities = |&term: &usize| Vec::from_iter(self.terms[term].iter().map(|pin| pin.1));
        let kind = |order: &[usize]| Vec::from_iter(order.iter().map(polarities));
        orders.sort_by_cached_key(|order| kind(order));
        orders.dedup_by_key(|order| kind(order));
        let reordered = |order: &Vec<usize>| Self {
            negated: self.negated,
            terms: order.iter().map(|&term| self.terms[term].clone()).collect(),
        };
        orders.iter().map(reordered).collect()
    }
}

/// The operands of the widest AND that equals a node, or its complement if `negated`.
fn factors(formula: &RecExpr<Logic>, id: Id, negated: bool) -> Vec<(Id, bool)> {
    let (mut found, mut stack) = (Vec::new(), vec![(id, negated)]);
    while let Some((id, negated)) = stack.pop() {
        match formula[id] {
            Logic::Not(inner) => stack.push((inner, !negated)),
            Logic::And(sides) if !negated => stack.extend(sides.map(|side| (side, false))),
            _ => found.push((id, negated)),
        }
    }
    found
}

pub fn permutations(count: usize) -> Vec<Vec<usize>> {
    (0..count).fold(vec![Vec::new()], |shorter, item| {
        let insert = |order: &[usize], at| [&order[..at], &[item], &order[at..]].concat();
        let longer = |at| shorter.iter().map(move |order| insert(order, at));
        (0..=item).flat_map(longer).collect()
    })
}
