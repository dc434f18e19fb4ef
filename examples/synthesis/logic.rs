//! The language of the e-graph, and Boolean formulas as ABC's files write them.

use std::fmt;

use anyhow::{Result, bail};
use egg::{Id, Language, RecExpr, define_language};

define_language! {
    /// An and-inverter graph, with library cells as further ways to compute a signal.
    pub enum Logic {
        "*" = And([Id; 2]),
        "!" = Not(Id),
        "outputs" = Outputs(Box<[Id]>),
        Const(bool),
        Input(usize),
        Cell(CellId, Box<[Id]>),
    }
}

pub type EGraph = egg::EGraph<Logic, ()>;

/// A position in the library's list of cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CellId(pub usize);

impl fmt::Display for CellId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "cell{}", self.0)
    }
}

impl std::str::FromStr for CellId {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        let index = text.strip_prefix("cell").and_then(|n| n.parse().ok());
        index.map(Self).ok_or(())
    }
}

/// Copies `formula` through `add`, with `inputs` in place of its inputs, and returns its top.
pub fn instantiate(formula: &[Logic], inputs: &[Id], mut add: impl FnMut(Logic) -> Id) -> Id {
    let mut copies: Vec<Id> = Vec::with_capacity(formula.len());
    for node in formula {
        copies.push(match node {
            Logic::Input(index) => inputs[*index],
            _ => add(node.clone().map_children(|id| copies[usize::from(id)])),
        });
    }
    copies[formula.len() - 1]
}

/// A formula whose `Input(i)` is the signal `names[i]`.
#[derive(Default)]
pub struct Formula {
    pub nodes: RecExpr<Logic>,
    pub names: Vec<String>,
}

/// From the loosest binding to the tightest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Operator {
    Open,
    Or,
    Xor,
    And,
    Not,
}

pub const OPERATORS: &str = "()!*&+|^'";

impl Formula {
    /// Reads `!` or a trailing `'`, `*` or `&`, `^`, `+` or `|`, parentheses and constants.
    pub fn parse(text: &str) -> Result<Self> {
        let mut formula = Self::default();
        let (mut values, mut operators) = (Vec::new(), vec![Operator::Open]);
        let mut wants_value = true;
        for token in tokens(text).chain([")"]) {
            match (token, wants_value) {
                _ if operators.is_empty() => bail!("a `)` has no `(`"),
                ("(", true) => operators.push(Operator::Open),
                ("!", true) => operators.push(Operator::Not),
                (name, true) if !name.starts_with(|c| OPERATORS.contains(c)) => {
                    values.push(formula.leaf(name));
                    wants_value = false;
                }
                (_, true) => bail!("an operand is missing"),
                ("'", false) => formula.apply(Operator::Not, &mut values),
                (_, false) => {
                    let next = match token {
                        "*" | "&" => Operator::And,
                        "^" => Operator::Xor,
                        "+" | "|" | ")" => Operator::Or,
                        _ => bail!("an operator or a `;` is missing before {token:?}"),
                    };
                    while let Some(operator) = operators.pop_if(|top| *top >= next) {
                        formula.apply(operator, &mut values);
                    }
                    wants_value = token != ")";
                    if wants_value {
                        operators.push(next);
                    } else {
                        operators.pop();
                    }
                }
            }
        }
        if !operators.is_empty() {
            bail!("a `(` has no `)`");
        }
        Ok(formula)
    }

    fn leaf(&mut self, name: &str) -> Id {
        let node = match name {
            "0" | "CONST0" => Logic::Const(false),
            "1" | "CONST1" => Logic::Const(true),
            _ => {
                let known = self.names.iter().position(|known| known == name);
                Logic::Input(known.unwrap_or_else(|| {
                    self.names.push(name.to_owned());
                    self.names.len() - 1
                }))
            }
        };
        self.nodes.add(node)
    }

    fn apply(&mut self, operator: Operator, values: &mut Vec<Id>) {
        let mut pop = || values.pop().expect("operands and operators alternate");
        let b = pop();
        let value = match operator {
            Operator::Not | Operator::Open => self.nodes.add(Logic::Not(b)),
            Operator::And => self.nodes.add(Logic::And([pop(), b])),
            Operator::Or => self.or(pop(), b),
            Operator::Xor => {
                let a = pop();
                let both = self.nodes.add(Logic::And([a, b]));
                let sides = [self.or(a, b), self.nodes.add(Logic::Not(both))];
                self.nodes.add(Logic::And(sides))
            }
        };
        values.push(value);
    }

    fn or(&mut self, a: Id, b: Id) -> Id {
        let negated = [a, b].map(|id| self.nodes.add(Logic::Not(id)));
        let neither = self.nodes.add(Logic::And(negated));
        self.nodes.add(Logic::Not(neither))
    }
}

fn tokens(text: &str) -> impl Iterator<Item = &str> {
    let is_operator = |c| OPERATORS.contains(c);
    text.split_whitespace()
        .flat_map(move |word| word.split_inclusive(is_operator))
        .flat_map(move |piece| {
            let (name, operator) = piece.split_at(piece.find(is_operator).unwrap_or(piece.len()));
            [name, operator]
        })
        .filter(|token| !token.is_empty())
}

/// `text` with its `#` comments removed and its lines kept.
pub fn without_comments(text: &str) -> String {
    let code = text
        .lines()
        .map(|line| line.split('#').next().unwrap_or_default());
    code.collect::<Vec<_>>().join("\n")
}
