//! A cell library in genlib format, indexed by the functions that its cells can compute.

use std::ops::Index;

use anyhow::{Context, Result, bail, ensure};
use egg::RecExpr;
use hashbrown::HashMap;
use smallvec::SmallVec;

use crate::factor::{TwoLevel, permutations, read_once, shannon};
use crate::logic::{CellId, Formula, Logic, without_comments};
use crate::network::Literal;
use crate::truth::{Truth, VARIABLES, depends_on, evaluate, negate_if};

const MAX_PINS: usize = 10;
/// `PIN NAME PHASE LOAD MAX-LOAD RISE RISE-PER-LOAD FALL FALL-PER-LOAD`
const PIN_WORDS: usize = 9;

/// What each pin of a cell reads.
pub type Pins = SmallVec<[Literal; 6]>;

pub struct Cell {
    name: String,
    output: String,
    pins: Vec<String>,
    pub area: f64,
    /// From each pin to the output.
    pub delays: Vec<f64>,
    pub formula: RecExpr<Logic>,
    /// The orders of the pins that give the same function. A wide cell has only its own.
    pub symmetries: Vec<Vec<usize>>,
    /// For each pin, the least delay of any that a symmetry puts in its place.
    pub least_delays: Vec<f64>,
}

/// A way to compute a function of some leaves with one cell.
#[derive(Clone)]
pub struct Match {
    pub cell: CellId,
    /// The leaf that each pin reads.
    order: Vec<usize>,
    /// A bit for each leaf that the cell takes in complement.
    negated: usize,
    /// No smaller cell takes the same leaves in complement.
    pub is_smallest: bool,
}

pub struct Library {
    cells: Vec<Cell>,
    matches: HashMap<Truth, Vec<Match>>,
    /// The two-level cells that are too wide for a truth table, in each order of their terms.
    pub wide: Vec<(CellId, TwoLevel)>,
    pub buffer: CellId,
    pub inverter: CellId,
}

impl Index<CellId> for Library {
    type Output = Cell;

    fn index(&self, id: CellId) -> &Cell {
        &self.cells[id.0]
    }
}

impl Match {
    pub fn pins(&self, leaves: &[usize]) -> Pins {
        let pin = |&leaf: &usize| (leaves[leaf], self.negated >> leaf & 1 == 1);
        self.order.iter().map(pin).collect()
    }
}

impl Library {
    pub fn parse(text: &str) -> Result<Self> {
        let text = without_comments(text);
        let mut cells = Vec::new();
        let words: Vec<&str> = text.split_whitespace().collect();
        for gate in words.split(|&word| word == "GATE").skip(1) {
            let name = gate.first().copied().unwrap_or_default();
            let cell = Cell::parse(gate).with_context(|| format!("gate {name:?}"))?;
            cells.extend(cell);
        }
        cells.sort_by(|a, b| a.area.total_cmp(&b.area));
        let mut matches = HashMap::new();
        let mut wide = Vec::new();
        for (cell, id) in cells.iter().zip((0..).map(CellId)) {
            if cell.pins.len() <= VARIABLES.len() {
                cell.add_matches(id, &mut matches);
            } else if let Some(shape) = TwoLevel::of(&cell.formula) {
                wide.extend(shape.orders().into_iter().map(|shape| (id, shape)));
            }
        }
        let plain = |truth: Truth, what: &str| {
            let ways = matches.get(&truth).into_iter().flatten();
            let cell = ways.filter(|way| way.negated == 0).map(|w| w.cell).min();
            cell.with_context(|| format!("no `GATE` is {what}, and mapping needs one"))
        };
        let (buffer, inverter) = (VARIABLES[0], !VARIABLES[0]);
        let (buffer, inverter) = (plain(buffer, "a buffer")?, plain(inverter, "an inverter")?);
        plain(0, "the constant 0")?;
        plain(!0, "the constant 1")?;
        let and = VARIABLES[0] & VARIABLES[1];
        ensure!(
            matches.contains_key(&and) || matches.contains_key(&!and),
            "no `GATE` is a two-input AND, NAND, OR or NOR, and mapping needs one"
        );
        Ok(Self {
            cells,
            matches,
            wide,
            buffer,
            inverter,
        })
    }

    /// The cells for each choice of complemented leaves, smallest first.
    pub fn matches(&self, truth: Truth) -> &[Match] {
        self.matches.get(&truth).map_or(&[], Vec::as_slice)
    }

    /// The cost model: only cells can be built, and each costs its area.
    pub fn cost(&self, node: &Logic) -> f64 {
        match node {
            Logic::Cell(cell, _) => self[*cell].area,
            Logic::Input(_) | Logic::Outputs(_) => 0.0,
            Logic::And(_) | Logic::Not(_) | Logic::Const(_) => f64::INFINITY,
        }
    }
}

impl Cell {
    /// `None` for a cell that cannot be matched, which is left to ABC.
    fn parse(words: &[&str]) -> Result<Option<Self>> {
        let function = words.get(2..).unwrap_or_default().join(" ");
        let parts = function.split_once(';');
        let parts = parts.and_then(|(sides, pins)| Some((sides.split_once('=')?, pins)));
        let ((output, formula), pins) =
            parts.context("expected `GATE NAME AREA OUTPUT=FORMULA;`")?;
        let area = amount(words[1]).context("the area must be a number, zero or more")?;
        let Formula { nodes, names } = Formula::parse(formula)?;
        let delays = pin_delays(pins, &names)?;
        let count = names.len();
        let factored = (count <= MAX_PINS).then(|| read_once(&nodes, count));
        let factored = factored.flatten();
        let usable = match count <= VARIABLES.len() {
            true => (0..count).all(|pin| depends_on(evaluate(&nodes, &VARIABLES), pin)),
            false => factored.is_some(),
        };
        let symmetries = symmetries(&nodes, count);
        let mut least_delays = delays.clone();
        for (&pin, &delay) in symmetries
            .iter()
            .flat_map(|order| order.iter().zip(&delays))
        {
            least_delays[pin] = least_delays[pin].min(delay);
        }
        Ok(usable.then(|| Self {
            name: words[0].to_owned(),
            output: output.trim().to_owned(),
            formula: factored.unwrap_or_else(|| {
                let mut formula = RecExpr::default();
                shannon(evaluate(&nodes, &VARIABLES), &mut formula);
                formula
            }),
            symmetries,
            least_delays,
            pins: names,
            area,
            delays,
        }))
    }

    fn add_matches(&self, cell: CellId, matches: &mut HashMap<Truth, Vec<Match>>) {
        let count = self.pins.len();
        for leaves in permutations(count) {
            for negated in 0..1 << count {
                let input = |&leaf: &usize| negate_if(VARIABLES[leaf], negated >> leaf & 1 == 1);
                let inputs: Vec<Truth> = leaves.iter().map(input).collect();
                let ways = matches.entry(evaluate(&self.formula, &inputs)).or_default();
                let last = ways.iter().rfind(|way| way.negated == negated);
                if last.is_none_or(|way| way.cell != cell) {
                    let is_smallest = last.is_none();
                    ways.push(Match {
                        cell,
                        order: leaves.clone(),
                        negated,
                        is_smallest,
                    });
                }
            }
        }
    }

    /// One line of mapped BLIF.
    pub fn gate<'a>(&self, inputs: impl Iterator<Item = &'a str>, output: &str) -> String {
        let pins = self.pins.iter().zip(inputs);
        let pins: String = pins.map(|(pin, net)| format!(" {pin}={net}")).collect();
        format!(".gate {}{pins} {}={output}\n", self.name, self.output)
    }
}

/// A finite number, zero or more.
pub fn amount(word: &str) -> Option<f64> {
    let number = word.parse().ok();
    number.filter(|number| (0.0..f64::INFINITY).contains(number))
}

/// The larger of each pin's rise and fall delay. Like ABC's `print_stats`, this ignores the load.
fn pin_delays(text: &str, pins: &[String]) -> Result<Vec<f64>> {
    let words: Vec<&str> = text.split_whitespace().collect();
    let statements = words.chunks(PIN_WORDS).take_while(|line| line[0] == "PIN");
    let delay = |pin: &String| {
        let is_its = |line: &&[&str]| line.get(1).is_some_and(|&name| name == pin || name == "*");
        let Some(&[_, _, _, _, _, rise, _, fall, _]) = statements.clone().find(is_its) else {
            bail!("expected `PIN {pin} PHASE LOAD MAX-LOAD RISE PER-LOAD FALL PER-LOAD`");
        };
        let delay = amount(rise).zip(amount(fall)).map(|(a, b)| a.max(b));
        delay.with_context(|| format!("the delays of pin {pin:?} must be numbers, zero or more"))
    };
    pins.iter().map(delay).collect()
}

fn symmetries(formula: &[Logic], count: usize) -> Vec<Vec<usize>> {
    if count > VARIABLES.len() {
        return vec![(0..count).collect()];
    }
    let truth = evaluate(formula, &VARIABLES);
    let mut orders = permutations(count);
    orders.retain(|order| {
        let inputs = Vec::from_iter(order.iter().map(|&pin| VARIABLES[pin]));
        evaluate(formula, &inputs) == truth
    });
    orders
}
