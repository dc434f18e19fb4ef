//! A combinational circuit, read from and written to ABC's equation format.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;

use anyhow::{Context, Result, bail, ensure};
use egg::{Id, Language, RecExpr};

use crate::library::Library;
use crate::logic::{Formula, Logic, OPERATORS, instantiate, without_comments};

#[derive(Clone)]
pub struct Circuit {
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    /// The last node is [`Logic::Outputs`].
    pub gates: RecExpr<Logic>,
}

/// Each signal's line and formula.
type Equations<'a> = HashMap<&'a str, (usize, Formula)>;

impl Circuit {
    pub fn parse(text: &str) -> Result<Self> {
        let text = without_comments(text);
        let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
        let mut equations = Equations::new();
        let mut next_line = 1;
        for statement in text.split_inclusive(';') {
            let indent = &statement[..statement.len() - statement.trim_start().len()];
            let line = next_line + indent.matches('\n').count();
            next_line += statement.matches('\n').count();
            if statement.trim().is_empty() {
                continue;
            }
            let sides = statement.strip_suffix(';').and_then(|s| s.split_once('='));
            let (name, value) = sides
                .map(|(name, value)| (name.trim(), value))
                .filter(|(name, _)| is_name(name))
                .with_context(|| format!("line {line}: expected `NAME = FORMULA;`"))?;
            let list = match name {
                "INORDER" => &mut inputs,
                "OUTORDER" => &mut outputs,
                _ => {
                    let formula = Formula::parse(value).with_context(|| format!("line {line}"))?;
                    if let Some((first, _)) = equations.insert(name, (line, formula)) {
                        bail!("line {line}: {name:?} is already defined on line {first}");
                    }
                    continue;
                }
            };
            list.extend(value.split_whitespace().map(String::from));
            let mut seen = HashSet::new();
            if let Some(bad) = list.iter().find(|n| !is_name(n) || !seen.insert(*n)) {
                bail!("line {line}: {bad:?} is repeated or is no name; is a `;` missing?");
            }
        }
        ensure!(!outputs.is_empty(), "no `OUTORDER = ...;` lists outputs");
        let gates = connect(&inputs, &outputs, &equations)?;
        Ok(Self {
            inputs,
            outputs,
            gates,
        })
    }

    /// The same circuit with each cell written out in ANDs and NOTs.
    pub fn equations(&self, library: &Library) -> String {
        let mut plain = RecExpr::default();
        let inputs = (0..self.inputs.len()).map(|index| plain.add(Logic::Input(index)));
        let inputs: Vec<Id> = inputs.collect();
        instantiate(&self.gates, &inputs, |node| match node {
            Logic::Cell(cell, pins) => instantiate(&library[cell].formula, &pins, |n| plain.add(n)),
            _ => plain.add(node),
        });
        let names = self.names(&plain);
        let name = |id: &Id| &names[usize::from(*id)];
        let (inputs, outputs) = (self.inputs.join(" "), self.outputs.join(" "));
        let mut text = format!("INORDER = {inputs};\nOUTORDER = {outputs};\n");
        for (node, own) in plain.iter().zip(&names) {
            let _ = match node {
                Logic::And([a, b]) => writeln!(text, "{own} = {} * {};", name(a), name(b)),
                Logic::Not(a) => writeln!(text, "{own} = !{};", name(a)),
                Logic::Const(value) => writeln!(text, "{own} = {};", u8::from(*value)),
                Logic::Outputs(drivers) => (self.outputs.iter().zip(drivers))
                    .filter(|(output, driver)| *output != name(driver))
                    .try_for_each(|(output, id)| writeln!(text, "{output} = {};", name(id))),
                Logic::Input(_) | Logic::Cell(..) => Ok(()),
            };
        }
        text
    }

    /// A circuit of cells, as a mapped BLIF netlist.
    pub fn netlist(&self, library: &Library) -> String {
        let names = self.names(&self.gates);
        let name = |id: &Id| names[usize::from(*id)].as_str();
        let (inputs, outputs) = (self.inputs.join(" "), self.outputs.join(" "));
        let mut text = format!(".model circuit\n.inputs {inputs}\n.outputs {outputs}\n");
        for (node, own) in self.gates.iter().zip(&names) {
            match node {
                Logic::Cell(cell, pins) => text += &library[*cell].gate(pins.iter().map(name), own),
                Logic::Outputs(drivers) => {
                    for (output, driver) in self.outputs.iter().zip(drivers) {
                        let cell = match &self.gates[*driver] {
                            _ if output == name(driver) => continue,
                            Logic::Cell(constant, pins) if pins.is_empty() => *constant,
                            _ => library.buffer,
                        };
                        text += &library[cell].gate([name(driver)].into_iter(), output);
                    }
                }
                _ => {}
            }
        }
        text + ".end\n"
    }

    /// A gate takes the name of the first output that it drives, or else one that no port has.
    fn names(&self, gates: &RecExpr<Logic>) -> Vec<String> {
        let mut prefix = String::from("n");
        let ports = self.inputs.iter().chain(&self.outputs);
        while ports.clone().any(|port| port.starts_with(&prefix)) {
            prefix.push('_');
        }
        let mut names: Vec<String> = (0..gates.len()).map(|i| format!("{prefix}{i}")).collect();
        let drivers = gates[gates.root()].children();
        for (output, &driver) in self.outputs.iter().zip(drivers).rev() {
            names[usize::from(driver)].clone_from(output);
        }
        for (node, name) in gates.iter().zip(&mut names) {
            if let Logic::Input(index) = node {
                name.clone_from(&self.inputs[*index]);
            }
        }
        names
    }
}

fn is_name(text: &str) -> bool {
    let special = |c: char| c.is_whitespace() || c == '=' || OPERATORS.contains(c);
    !matches!(text, "" | "0" | "1") && !text.contains(special)
}

/// Builds the gates that the outputs need. Equations may come in any order.
fn connect(inputs: &[String], outputs: &[String], equations: &Equations) -> Result<RecExpr<Logic>> {
    let mut gates = Vec::new();
    let mut add = |gate| {
        gates.push(gate);
        Id::from(gates.len() - 1)
    };
    let mut built: HashMap<&str, Id> = HashMap::new();
    for (index, name) in inputs.iter().enumerate() {
        if let Some((line, _)) = equations.get(name.as_str()) {
            bail!("line {line}: the input {name:?} cannot have an equation");
        }
        built.insert(name, add(Logic::Input(index)));
    }
    let mut open = HashSet::new();
    let mut stack: Vec<&str> = outputs.iter().rev().map(String::as_str).collect();
    while let Some(name) = stack.pop() {
        if built.contains_key(name) {
            continue;
        }
        let (line, formula) = equations
            .get(name)
            .with_context(|| format!("{name:?} is used, but is no input and has no equation"))?;
        let operands = formula.names.iter().map(String::as_str);
        let ids = operands.clone().map(|operand| built.get(operand).copied());
        if let Some(ids) = ids.collect::<Option<Vec<Id>>>() {
            built.insert(name, instantiate(&formula.nodes, &ids, &mut add));
        } else if open.insert(name) {
            stack.push(name);
            stack.extend(operands);
        } else {
            bail!("line {line}: {name:?} depends on itself; the circuit must be combinational");
        }
    }
    let drivers = outputs.iter().map(|name| built[name.as_str()]);
    add(Logic::Outputs(drivers.collect()));
    Ok(gates.into())
}
