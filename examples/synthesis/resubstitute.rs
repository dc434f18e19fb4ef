//! Resubstitution: finds ways to compute a gate from signals that exist already.
//!
//! These are the choices that only a DAG cost can value, since their inputs are paid for elsewhere.

use hashbrown::HashMap;

use crate::logic::{EGraph, Logic};
use crate::network::{And, Literal, Network};
use crate::truth::{Truth, VARIABLES, negate_if, variable_word};

const LEAVES: usize = 12;
const MAX_WINDOW: usize = 100;
const MAX_DIVISORS: usize = 300;
const MAX_NEW_ANDS: usize = 6;

/// A function of a window's leaves.
type Table = [Truth; 1 << (LEAVES - VARIABLES.len())];

pub fn resubstitute(egraph: &mut EGraph, network: &Network) {
    for target in (0..network.signals.len()).filter(|&s| network.signals[s].gate.is_some()) {
        let (table, divisors) = simulate(network, target);
        for negated in [false, true] {
            let class = network.class((target, negated));
            let wanted = table.map(|word| negate_if(word, negated));
            if wanted.iter().all(|&word| word == 0) {
                let zero = egraph.add(Logic::Const(false));
                egraph.union(class, zero);
                break;
            }
            // Only a literal that is true wherever the target is can be one side of an AND.
            let mut sides: Vec<(Literal, Table)> = Vec::new();
            for (signal, table) in &divisors {
                for negated in [false, true] {
                    let side = table.map(|word| negate_if(word, negated));
                    if side == wanted {
                        egraph.union(class, network.class((*signal, negated)));
                    } else if and(&side, &wanted) == wanted {
                        sides.push(((*signal, negated), side));
                    }
                }
            }
            // Signals of the circuit come first, as they are likely to cost nothing.
            sides.sort_by_key(|((signal, _), _)| network.signals[*signal].fanout == 0);
            let pairs = (0..sides.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
            let found = pairs.filter(|&(a, b)| and(&sides[a].1, &sides[b].1) == wanted);
            for (a, b) in found.take(MAX_NEW_ANDS) {
                let node = egraph.add(Logic::And([a, b].map(|i| network.class(sides[i].0))));
                egraph.union(class, node);
            }
        }
    }
}

fn and(a: &Table, b: &Table) -> Table {
    std::array::from_fn(|word| a[word] & b[word])
}

/// The leaves of a window of the circuit below `target`, grown where paths meet again,
/// and the gates inside it.
fn window(network: &Network, target: usize) -> (Vec<usize>, Vec<usize>) {
    let (mut leaves, mut inside) = (vec![target], Vec::new());
    while inside.len() < MAX_WINDOW {
        let added = |leaf: usize| {
            let inputs = network.signals[leaf].gate?.inputs.map(|input| input.0);
            let new = |signal: &usize| !leaves.contains(signal) && !inside.contains(signal);
            Some((leaf, inputs.into_iter().filter(new).collect::<Vec<_>>()))
        };
        let cheapest = leaves.iter().filter_map(|&leaf| added(leaf));
        let cheapest = cheapest.min_by_key(|(_, new)| new.len());
        let Some((leaf, mut new)) = cheapest.filter(|c| leaves.len() + c.1.len() <= LEAVES + 1)
        else {
            break;
        };
        new.dedup();
        leaves.retain(|&other| other != leaf);
        leaves.extend(new);
        inside.push(leaf);
    }
    (leaves, inside)
}

/// The functions of the target and of the signals that the window gives without it.
fn simulate(network: &Network, target: usize) -> (Table, Vec<(usize, Table)>) {
    let (mut known, mut inside) = window(network, target);
    let mut tables = HashMap::new();
    for (index, &leaf) in known.iter().enumerate() {
        tables.insert(leaf, std::array::from_fn(|word| variable_word(index, word)));
    }
    let compute = |tables: &HashMap<usize, Table>, gate: &And| {
        let [a, b] = gate.inputs;
        let (x, y) = (tables.get(&a.0)?, tables.get(&b.0)?);
        let word = |i: usize| negate_if(x[i], a.1) & negate_if(y[i], b.1);
        Some(std::array::from_fn(|i| negate_if(word(i), gate.output.1)))
    };
    while let Some((index, table)) = inside
        .iter()
        .enumerate()
        .rev()
        .find_map(|(index, &s)| Some((index, compute(&tables, &network.signals[s].gate?)?)))
    {
        let signal = inside.remove(index);
        tables.insert(signal, table);
        known.push(signal);
    }
    let wanted = tables
        .remove(&target)
        .expect("the leaves cut the target off");
    known.retain(|&signal| signal != target);
    let mut next = 0;
    while next < known.len() && known.len() < MAX_DIVISORS {
        for gate in &network.signals[known[next]].users {
            let signal = gate.output.0;
            if signal != target
                && !tables.contains_key(&signal)
                && let Some(table) = compute(&tables, gate)
            {
                tables.insert(signal, table);
                known.push(signal);
            }
        }
        next += 1;
    }
    (wanted, known.iter().map(|&s| (s, tables[&s])).collect())
}
