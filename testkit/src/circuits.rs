//! Arithmetic circuits, saturated with egg under Boolean rewrites: large e-graphs with much sharing.

use std::collections::HashMap;
use std::time::Duration;

use egg::{Id, Language, Rewrite, Runner, SimpleScheduler, Symbol, define_language, rewrite};

use super::dialect::{Graph, Node};

const ITERATIONS: usize = 3;

define_language! {
    enum Gate {
        "and" = And([Id; 2]),
        "or" = Or([Id; 2]),
        "xor" = Xor([Id; 2]),
        "not" = Not(Id),
        Input(Symbol),
    }
}

#[derive(Clone, Copy)]
pub enum Circuit {
    /// An array multiplier, whose depth grows with its width.
    Multiplier,
    /// A restoring divider, whose depth grows with its size.
    Divider,
}

impl Circuit {
    /// With about `nodes` nodes.
    pub fn saturated(self, nodes: usize) -> Graph {
        const TRIAL_BITS: usize = 16;
        let growth = nodes as f64 / self.saturate(TRIAL_BITS).nodes.len() as f64;
        self.saturate(((TRIAL_BITS as f64 * growth.sqrt()) as usize).max(2))
    }

    fn saturate(self, bits: usize) -> Graph {
        let mut netlist = Netlist(egg::EGraph::default());
        let [a, b] = ["a", "b"].map(|name| netlist.word(name, bits));
        let outputs = match self {
            Self::Multiplier => netlist.multiply(&a, &b),
            Self::Divider => netlist.divide(&a, &b),
        };
        let runner = Runner::default()
            .with_egraph(netlist.0)
            .with_scheduler(SimpleScheduler)
            .with_iter_limit(ITERATIONS)
            .with_node_limit(usize::MAX)
            .with_time_limit(Duration::MAX);
        let egraph = runner.run(&rules()).egraph;

        let mut classes: Vec<_> = egraph.classes().collect();
        classes.sort_by_key(|class| class.id);
        let numbers: HashMap<Id, usize> = classes.iter().map(|class| class.id).zip(0..).collect();
        let number = |&class: &Id| numbers[&egraph.find(class)];
        let mut graph = Graph::default();
        for (class, gates) in classes.iter().enumerate() {
            graph.nodes.extend(gates.iter().map(|gate| Node {
                op: gate.to_string(),
                class,
                children: gate.children().iter().map(number).collect(),
                cost: match gate {
                    Gate::Input(_) => 0.0,
                    Gate::Not(_) => 1.0,
                    Gate::And(_) | Gate::Or(_) => 2.0,
                    Gate::Xor(_) => 5.0,
                },
                delay: None,
            }));
        }
        graph.roots = outputs.iter().map(number).collect();
        graph
    }
}

fn rules() -> Vec<Rewrite<Gate, ()>> {
    vec![
        rewrite!("and-commutes"; "(and ?a ?b)" => "(and ?b ?a)"),
        rewrite!("or-commutes"; "(or ?a ?b)" => "(or ?b ?a)"),
        rewrite!("xor-commutes"; "(xor ?a ?b)" => "(xor ?b ?a)"),
        rewrite!("and-to-or"; "(and ?a ?b)" => "(not (or (not ?a) (not ?b)))"),
        rewrite!("or-to-and"; "(or ?a ?b)" => "(not (and (not ?a) (not ?b)))"),
        rewrite!("not-not"; "(not (not ?a))" => "?a"),
        rewrite!("xor-expands"; "(xor ?a ?b)" => "(and (or ?a ?b) (not (and ?a ?b)))"),
    ]
}

struct Netlist(egg::EGraph<Gate, ()>);

impl Netlist {
    /// Least significant bit first.
    fn word(&mut self, name: &str, bits: usize) -> Vec<Id> {
        let input = |bit| self.0.add(Gate::Input(format!("{name}{bit}").into()));
        (0..bits).map(input).collect()
    }

    fn gate(&mut self, gate: fn([Id; 2]) -> Gate, a: Id, b: Id) -> Id {
        self.0.add(gate([a, b]))
    }

    /// The sum, with the carry out as one more bit.
    fn add(&mut self, a: &[Id], b: &[Id], mut carry: Id) -> Vec<Id> {
        let mut sum = Vec::new();
        for (&a, &b) in a.iter().zip(b) {
            let half = self.gate(Gate::Xor, a, b);
            sum.push(self.gate(Gate::Xor, half, carry));
            let (both, passed) = (
                self.gate(Gate::And, a, b),
                self.gate(Gate::And, half, carry),
            );
            carry = self.gate(Gate::Or, both, passed);
        }
        sum.push(carry);
        sum
    }

    fn multiply(&mut self, a: &[Id], b: &[Id]) -> Vec<Id> {
        let zero = self.word("zero", 1)[0];
        let (mut product, mut high) = (Vec::new(), vec![zero; a.len()]);
        for &bit in b {
            let row: Vec<Id> = a.iter().map(|&a| self.gate(Gate::And, a, bit)).collect();
            high = self.add(&high, &row, zero);
            product.push(high.remove(0));
        }
        [product, high].concat()
    }

    /// The quotient's bits, and the remainder's.
    fn divide(&mut self, a: &[Id], b: &[Id]) -> Vec<Id> {
        let zero = self.word("zero", 1)[0];
        let negated: Vec<Id> = (b.iter().chain([&zero]))
            .map(|&bit| self.0.add(Gate::Not(bit)))
            .collect();
        let (mut quotient, mut rest) = (Vec::new(), vec![zero; b.len()]);
        for &bit in a.iter().rev() {
            rest.insert(0, bit);
            let difference = self.add(&rest, &negated, negated[b.len()]);
            let fits = difference[rest.len()];
            let fails = self.0.add(Gate::Not(fits));
            rest.pop();
            for (old, &new) in rest.iter_mut().zip(&difference) {
                let (taken, kept) = (
                    self.gate(Gate::And, fits, new),
                    self.gate(Gate::And, fails, *old),
                );
                *old = self.gate(Gate::Or, taken, kept);
            }
            quotient.push(fits);
        }
        [quotient, rest].concat()
    }
}
