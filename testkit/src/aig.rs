//! And-inverter graphs, and the multipliers that ABC generates in that form.

use std::fs;
use std::io::{BufRead, Read};
use std::ops::Not;
use std::process::Command;

use anyhow::{Context, Result, bail};
use indexmap::IndexMap;

const ABC: &str = "berkeley-abc";

/// An input or a gate, or its negation. As in the AIGER format, the lowest bit marks a negation.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal(usize);

impl Literal {
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn positive(self) -> Self {
        Self(self.0 & !1)
    }

    pub fn negated_if(self, condition: bool) -> Self {
        if condition { !self } else { self }
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

pub struct Aig {
    pub inputs: Vec<Literal>,
    /// The operands of each AND gate, by its positive literal. A gate comes after its operands.
    pub gates: IndexMap<Literal, [Literal; 2]>,
    pub outputs: Vec<Literal>,
}

impl Aig {
    /// ABC's carry-save multiplier of two words of `bits` bits.
    pub fn multiplier(bits: u16) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        let script = format!("gen -N {bits} -m m.blif; read m.blif; strash; write_aiger m.aig");
        let mut abc = Command::new(ABC);
        abc.args(["-c", &script]).current_dir(&folder);
        let output = abc.output().with_context(|| {
            format!("cannot run {ABC}; install the package of that name, as `make setup` does")
        })?;
        // ABC exits with 0 even if a command fails.
        let Ok(aiger) = fs::read(folder.path().join("m.aig")) else {
            let log = [output.stdout, output.stderr].concat();
            let log = String::from_utf8_lossy(&log);
            bail!("{ABC} wrote no multiplier of {bits} bits: {}", log.trim());
        };
        Self::parse(&aiger).with_context(|| format!("cannot read the circuit that {ABC} wrote"))
    }

    /// Reads binary AIGER.
    fn parse(mut bytes: &[u8]) -> Result<Self> {
        let header = read_line(&mut bytes)?;
        let ["aig", _, inputs, "0", outputs, gates] = header.split(' ').collect::<Vec<_>>()[..]
        else {
            bail!("{header:?} is not the header of a circuit without latches");
        };
        let input_count: usize = inputs.parse()?;
        let mut aig = Self {
            inputs: (1..=input_count).map(|index| Literal(2 * index)).collect(),
            gates: IndexMap::new(),
            outputs: Vec::new(),
        };
        for _ in 0..outputs.parse()? {
            aig.outputs.push(Literal(read_line(&mut bytes)?.parse()?));
        }
        for index in (input_count + 1..).take(gates.parse()?) {
            let gate = Literal(2 * index);
            let high = read_operand(&mut bytes, gate)?;
            let low = read_operand(&mut bytes, high)?;
            aig.gates.insert(gate, [low, high]);
        }
        Ok(aig)
    }
}

fn read_line(bytes: &mut &[u8]) -> Result<String> {
    let mut line = String::new();
    bytes.read_line(&mut line)?;
    Ok(line.trim_end().to_owned())
}

/// An operand is stored as its distance below `previous`, in groups of seven bits, lowest first.
fn read_operand(bytes: &mut &[u8], previous: Literal) -> Result<Literal> {
    let mut distance = 0;
    for (byte, shift) in bytes.bytes().zip((0..usize::BITS).step_by(7)) {
        let byte = byte?;
        distance |= usize::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            let operand = previous.0.checked_sub(distance).map(Literal);
            return operand.context("a gate has an invalid operand");
        }
    }
    bail!("a gate is incomplete")
}
