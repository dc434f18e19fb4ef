//! How the nodes of an egglog export are written in egglog.

use hashbrown::HashSet;

use super::is_unprintable;
use crate::EGraph;
use crate::graph::NodeId;
use crate::input::egglog::{CONTAINER_OPS, Container, Exporter, MAP_INSERT, Role, map_sorts};

/// The text of a node, around its children.
pub(super) enum Form {
    /// A whole term.
    Value(String),
    /// What goes between the opening bracket and the children.
    Call(String),
    /// Inserts of the children, in pairs, into the empty map. Every version of egglog reads that.
    Map,
}

pub(super) struct Syntax<'a> {
    egraph: &'a EGraph,
    map_sorts: HashSet<&'a str>,
}

impl<'a> Syntax<'a> {
    /// `None` if the graph is from elsewhere.
    pub fn of(egraph: &'a EGraph) -> Option<Self> {
        Exporter::of(egraph).map(|_| Self {
            egraph,
            map_sorts: map_sorts(egraph),
        })
    }

    pub fn is_container(&self, node: NodeId) -> bool {
        match self.form(node) {
            Some(Form::Call(head)) => {
                let primitive = head.split(' ').next().unwrap_or_default();
                CONTAINER_OPS.contains(&primitive) || matches!(primitive, "pair" | "unstable-fn")
            }
            form => matches!(form, Some(Form::Map)),
        }
    }

    /// `None` if the op is not egglog, as after egglog-python has renamed it, or not safe to print.
    pub fn form(&self, node: NodeId) -> Option<Form> {
        let (op, arity) = (self.egraph.op(node), self.egraph.graph.children(node).len());
        let form = match (
            Role::of(self.egraph, node)?,
            Container::of(self.egraph, node),
        ) {
            (_, Some(Container::Named)) if op == MAP_INSERT && arity == 2 => Form::Map,
            (_, Some(Container::Named)) => Form::Call(match (op, arity) {
                ("vec-of" | "set-of" | "map-of", 0) => op.replace("-of", "-empty"),
                _ => op.into(),
            }),
            (_, Some(Container::PairOrMap)) if arity % 2 == 1 => return None,
            (_, Some(Container::PairOrMap)) if self.map_sorts.contains(op) => Form::Map,
            (_, Some(Container::PairOrMap)) => Form::Call("pair".into()),
            (_, Some(Container::Function)) => Form::Call(format!("unstable-fn {}", literal(op))),
            (Role::Primitive { sort }, None) => Form::Value(base_value(sort, op)?),
            (Role::Row { table, .. }, _) if table == op && terms(op) == Some(1) => {
                Form::Call(op.into())
            }
            (Role::Call, _) => Form::Call(op.into()),
            (Role::Value, _) if arity == 0 => Form::Value(op.into()),
            _ => return None,
        };
        let is_sound = match &form {
            Form::Value(term) => terms(term) == Some(1),
            Form::Call(head) => terms(head) > Some(0),
            Form::Map => true,
        };
        is_sound.then_some(form)
    }
}

/// From the text that Rust's `Debug` gives the value.
fn base_value(sort: &str, debug: &str) -> Option<String> {
    let ratio = || {
        let fields = debug.strip_prefix("Ratio { numer: ")?.strip_suffix(" }")?;
        fields.split_once(", denom: ")
    };
    let big = |digits| format!("(from-string {})", literal(digits));
    match sort {
        "String" => Some(literal(&unescape(debug)?)),
        "BigInt" => Some(big(debug)),
        "BigRat" => ratio().map(|(over, under)| format!("(bigrat {} {})", big(over), big(under))),
        "Rational" => ratio().map(|(over, under)| format!("(rational {over} {under})")),
        _ => Some(debug.into()),
    }
}

fn unescape(debug: &str) -> Option<String> {
    let mut chars = debug.strip_prefix('"')?.strip_suffix('"')?.chars();
    let mut text = String::new();
    while let Some(c) = chars.next() {
        text.push(match (c == '\\').then(|| chars.next()) {
            None => c,
            Some(Some('n')) => '\n',
            Some(Some('t')) => '\t',
            Some(Some(c @ ('\\' | '"' | '\''))) => c,
            Some(Some('u')) => {
                let (code, rest) = chars.as_str().strip_prefix('{')?.split_once('}')?;
                chars = rest.chars();
                char::from_u32(u32::from_str_radix(code, 16).ok()?)?
            }
            // egglog has no escape for the other control characters.
            Some(_) => return None,
        });
    }
    Some(text)
}

fn literal(text: &str) -> String {
    let text = text.replace('\\', "\\\\").replace('"', "\\\"");
    format!("\"{}\"", text.replace('\n', "\\n").replace('\t', "\\t"))
}

/// How many terms egglog reads in `text`. `None` if it could disturb the text around it.
fn terms(text: &str) -> Option<usize> {
    if text.contains(is_unprintable) {
        return None;
    }
    let ends_atom = |c: char| c.is_whitespace() || "();".contains(c);
    let (mut chars, mut depth, mut count) = (text.chars().peekable(), 0usize, 0);
    while let Some(c) = chars.next() {
        match c {
            ';' => return None,
            '(' => depth += 1,
            ')' => depth = depth.checked_sub(1)?,
            '"' => loop {
                match chars.next()? {
                    '"' => break,
                    '\\' => _ = chars.next()?,
                    _ => {}
                }
            },
            _ if c.is_whitespace() => continue,
            _ => while chars.next_if(|&c| !ends_atom(c)).is_some() {},
        }
        count += usize::from(depth == 0);
    }
    (depth == 0).then_some(count)
}
