//! A result file, from eboost or from anything else that writes `choices`.

use std::collections::BTreeMap;

use super::lexer::{LIST, Lexer, OBJECT, Parsed, Scalar};
use super::values::Fields;
use crate::Objective;
use crate::input::limits::{MAX_NAME_BYTES, MAX_NODES};
use crate::input::names::Names;
use crate::message::quoted;

/// An empty entry of a list takes the memory of this many choices.
const CHOICES_PER_CLAIM: usize = 16;

/// What a result file says. None of it is checked yet.
pub(crate) struct Claim {
    pub objective: Objective,
    pub optimal: bool,
    pub cost: Option<f64>,
    pub lower_bound: Option<f64>,
    pub roots: Names,
    pub classes: Names,
    /// The node chosen in each of `classes`.
    pub nodes: Names,
    /// NaN if it is no number.
    pub delay: Option<f64>,
    /// Empty if it is no object.
    pub uses: BTreeMap<String, f64>,
    /// Each has only choices, a cost, a delay and uses.
    pub alternatives: Vec<Claim>,
    /// Each has those and a lower bound.
    pub front: Vec<Claim>,
    /// The id of each scope's root class, with its choices and its cost.
    pub scopes: Vec<(String, Claim)>,
}

pub(super) fn parse(lexer: &mut Lexer) -> Parsed<Claim> {
    claim(lexer, false)
}

fn claim(lexer: &mut Lexer, is_entry: bool) -> Parsed<Claim> {
    const DELAY: usize = 8;
    const KEYS: [&str; 12] = [
        "choices",
        "format",
        "objective",
        "status",
        "cost",
        "lower_bound",
        "roots",
        "alternatives",
        "delay",
        "uses",
        "front",
        "scopes",
    ];
    let mut fields = Fields::tolerating_from(DELAY);
    let mut claim = Claim {
        objective: Objective::Dag,
        optimal: false,
        cost: None,
        lower_bound: None,
        roots: Names::default(),
        classes: Names::default(),
        nodes: Names::default(),
        delay: None,
        uses: BTreeMap::new(),
        alternatives: Vec::new(),
        front: Vec::new(),
        scopes: Vec::new(),
    };
    let mut more = lexer.open(OBJECT, "a result: a JSON object with the key \"choices\"")?;
    while more {
        match fields.next(lexer, &KEYS)?.map(|field| KEYS[field]) {
            Some("choices") => choices(lexer, &mut claim)?,
            Some("format") => {
                let format = keyword(lexer)?;
                if format
                    .strip_prefix("eboost-result/")
                    .is_some_and(|version| version != "1")
                {
                    let format = quoted(&format);
                    return Err(lexer.fault(format!("the format {format} needs a newer eboost")));
                }
            }
            Some("objective") => claim.objective = objective(lexer)?,
            Some("status") => claim.optimal = keyword(lexer)? == "optimal",
            Some("cost") => claim.cost = lexer.number("the cost")?,
            Some("lower_bound") => claim.lower_bound = lexer.number("the lower bound")?,
            Some("roots") => lexer.ids("a list of roots", "a class id", |id, _| {
                claim.roots.push(id)
            })?,
            Some("delay") => claim.delay = Some(lexer.number_or_nan()?),
            Some("uses") => claim.uses = lexer.amounts()?.unwrap_or_default(),
            Some("alternatives") if !is_entry && lexer.peek()? == LIST[0] => {
                claim.alternatives = entries(lexer, LIST, "alternatives")?.1
            }
            Some("front") if !is_entry && lexer.peek()? == LIST[0] => {
                claim.front = entries(lexer, LIST, "entries of the front")?.1
            }
            Some("scopes") if !is_entry && lexer.peek()? == OBJECT[0] => {
                let (roots, scopes) = entries(lexer, OBJECT, "scopes")?;
                claim.scopes = roots.into_iter().zip(scopes).collect();
            }
            _ => lexer.skip_value()?,
        }
        more = lexer.more(OBJECT)?;
    }
    fields.check_spelling(lexer)?;
    if !fields.has(0) {
        return Err(lexer.fault("no key \"choices\": this is not a result"));
    }
    Ok(claim)
}

/// A list or an object of further terms, with its keys. `what` names them in a message.
fn entries(lexer: &mut Lexer, brackets: [u8; 2], what: &str) -> Parsed<(Vec<String>, Vec<Claim>)> {
    let (mut keys, mut entries, mut choices) = (Vec::new(), Vec::new(), 0);
    let mut more = lexer.open(brackets, what)?;
    while more {
        lexer.start_entry();
        if brackets == OBJECT {
            keys.push(lexer.key()?.to_owned());
            lexer.colon()?;
        }
        let entry = claim(lexer, true)?;
        choices += CHOICES_PER_CLAIM + entry.nodes.len();
        if choices > MAX_NODES {
            return Err(lexer.fault(format!(
                "the {what} are over the limit on an e-graph's size"
            )));
        }
        entries.push(entry);
        more = lexer.more(brackets)?;
    }
    Ok((keys, entries))
}

fn choices(lexer: &mut Lexer, claim: &mut Claim) -> Parsed<()> {
    let mut more = lexer.open(OBJECT, "an object that maps class ids to node ids")?;
    while more {
        lexer.start_entry();
        claim.classes.push(lexer.key()?);
        lexer.colon()?;
        lexer.text("a node id", |node, _| claim.nodes.push(node))?;
        if claim.nodes.len() > MAX_NODES
            || (claim.classes.bytes() + claim.nodes.bytes()) as u64 > MAX_NAME_BYTES
        {
            return Err(lexer.fault("the choices are over the limit on an e-graph's size"));
        }
        more = lexer.more(OBJECT)?;
    }
    Ok(())
}

fn objective(lexer: &mut Lexer) -> Parsed<Objective> {
    match keyword(lexer)?.as_str() {
        "dag" | "null" => Ok(Objective::Dag),
        "tree" => Ok(Objective::Tree),
        "depth" => Ok(Objective::Depth),
        other => Err(lexer.fault(format!(
            "the objective is {}; write dag, tree or depth",
            quoted(other)
        ))),
    }
}

fn keyword(lexer: &mut Lexer) -> Parsed<String> {
    let (Scalar::String(text) | Scalar::Word(text)) = lexer.scalar("a string")?;
    Ok(text.trim().to_ascii_lowercase())
}
