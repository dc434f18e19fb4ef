//! The extracted term as s-expressions.

use std::io::{self, Write};

use hashbrown::HashSet;

use super::egglog::{Form, Syntax};
use super::{buffered, chosen, is_unprintable};
use crate::graph::ClassId;
use crate::output::chosen::Chosen;
use crate::{EGraph, Extraction};

/// A subterm of this height gets a name, so that no reader needs a deep stack, nor this writer.
const MAX_HEIGHT: u8 = 24;
/// egglog may need the call around a container to infer its sort, so one is written in place. Only
/// one with this many levels of containers inside gets a name, which bounds the repetition.
const MAX_CONTAINER_LEVELS: u8 = 4;
/// A shared leaf with a longer op gets a name, which keeps the output linear in size.
const MAX_REPEATED_LEAF: usize = 32;

/// Writes a line `(let NAME TERM)` for each shared subterm, and then `(root CLASS TERM)` for each
/// root.
///
/// A name is bound before its first use and differs from every op. The output is linear in the
/// size of the DAG, and nests at most 25 deep. An op or id that is neither a plain atom nor a
/// string literal is written between bars, as in Scheme: `|two words|`.
///
/// A subterm is shared only within its scope. A scope with several users is bound once.
///
/// Each of the extraction's alternatives follows in the same form, with names of its own, after a
/// line such as `; alternative 1, cost 17`.
///
/// For a graph that egglog exported, each `let` and each `TERM` is in egglog's syntax. A container is
/// then written at each use, and a map nests one level for each entry.
///
/// ```
/// let mut builder = eboost::Builder::new();
/// builder
///     .add_node("x", "X", "x", 1.0, &[])
///     .add_node("sum", "S", "+", 1.0, &["X", "X"])
///     .add_node("square", "R", "*", 1.0, &["S", "S"])
///     .add_root("R");
/// let egraph = builder.build()?;
/// let extraction = eboost::extract(&egraph, &Default::default())?;
///
/// let mut text = Vec::new();
/// eboost::export::write_sexpr(&egraph, &extraction, &mut text)?;
/// assert_eq!(text, b"(let t0 (+ x x))\n(root R (* t0 t0))\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn write_sexpr(egraph: &EGraph, extraction: &Extraction, out: impl Write) -> io::Result<()> {
    let all = std::iter::once(extraction).chain(&extraction.alternatives);
    let egglog = Syntax::of(egraph);
    let globals = egraph.let_names().filter(|_| egglog.is_some());
    let number = |name: &str| name.trim_start_matches('$').strip_prefix('t')?.parse().ok();
    let mut taken: HashSet<usize> = globals.filter_map(|(_, name)| number(name)).collect();
    let mut terms = Vec::new();
    for extraction in all.clone() {
        let chosen = chosen(egraph, extraction)?;
        let nodes = chosen.term.nodes().iter();
        taken.extend(nodes.filter_map(|&node| number(egraph.op(chosen.original(node)))));
        terms.push(chosen);
    }
    let mut free = (0..).filter(|number| !taken.contains(number));
    buffered(out, |out| {
        for (place, (extraction, chosen)) in all.zip(&terms).enumerate() {
            if place > 0 {
                write!(out, "; alternative {place}, cost {}", extraction.cost)?;
                extraction
                    .delay
                    .iter()
                    .try_for_each(|delay| write!(out, ", delay {delay}"))?;
                writeln!(out)?;
            }
            let mut terms = Terms {
                egraph,
                chosen,
                egglog: egglog.as_ref(),
                prefix: if egglog.is_some() { "$t" } else { "t" },
                names: vec![None; chosen.graph.class_count()],
            };
            terms.write_all(&mut free, out)?;
        }
        Ok(())
    })
}

struct Terms<'a> {
    egraph: &'a EGraph,
    chosen: &'a Chosen<'a>,
    egglog: Option<&'a Syntax<'a>>,
    prefix: &'static str,
    names: Vec<Option<usize>>,
}

impl Terms<'_> {
    /// Takes its names from `free`.
    fn write_all(
        &mut self,
        free: &mut impl Iterator<Item = usize>,
        out: &mut impl Write,
    ) -> io::Result<()> {
        let (egraph, graph, chosen) = (self.egraph, &*self.chosen.graph, self.chosen);
        let mut uses = vec![0u8; graph.class_count()];
        let children = chosen
            .term
            .nodes()
            .iter()
            .flat_map(|&node| graph.children(node));
        for &class in children.chain(&chosen.roots) {
            uses[class] = uses[class].saturating_add(1);
        }
        let is_container = |node| {
            self.egglog
                .is_some_and(|egglog| egglog.is_container(chosen.original(node)))
        };
        for &node in chosen.term.nodes().iter().rev() {
            if uses[graph.class_of(node)] > 1 && is_container(node) {
                graph
                    .children(node)
                    .iter()
                    .for_each(|&child| uses[child] = u8::MAX);
            }
        }
        let mut heights = vec![0u8; graph.class_count()];
        let mut levels = heights.clone();
        for &node in chosen.term.nodes() {
            let class = graph.class_of(node);
            let below = graph.children(node).iter().map(|&child| heights[child]);
            let height = below.max().map_or(0, |height| height + 1);
            if is_container(node) {
                let inside = graph.children(node).iter().map(|&child| levels[child]);
                let inside = inside.max().unwrap_or(0);
                if inside < MAX_CONTAINER_LEVELS {
                    (heights[class], levels[class]) = (height, inside + 1);
                    continue;
                }
            }
            let is_short_leaf =
                height == 0 && egraph.op(chosen.original(node)).len() <= MAX_REPEATED_LEAF;
            if height < MAX_HEIGHT && (uses[class] == 1 || is_short_leaf) {
                heights[class] = height;
                continue;
            }
            let name = free.next().unwrap_or_default();
            write!(out, "(let {}{name} ", self.prefix)?;
            self.write(class, out)?;
            out.write_all(b")\n")?;
            self.names[class] = Some(name);
        }
        for &root in &chosen.roots {
            out.write_all(b"(root ")?;
            let class = egraph.graph.class_of(chosen.original(chosen.node(root)));
            write_atom(egraph.class_name(class), out)?;
            out.write_all(b" ")?;
            self.write(root, out)?;
            out.write_all(b")\n")?;
        }
        Ok(())
    }

    /// Recurses at most [`MAX_HEIGHT`] and [`MAX_CONTAINER_LEVELS`] deep.
    fn write(&self, class: ClassId, out: &mut impl Write) -> io::Result<()> {
        if let Some(name) = self.names[class] {
            return write!(out, "{}{name}", self.prefix);
        }
        let node = self.chosen.node(class);
        let (children, node) = (self.chosen.graph.children(node), self.chosen.original(node));
        let op = self.egraph.op(node);
        match self.egglog.and_then(|egglog| egglog.form(node)) {
            Some(Form::Value(term)) => return out.write_all(term.as_bytes()),
            Some(Form::Call(head)) => write!(out, "({head}")?,
            Some(Form::Map) => {
                let inserts = "(map-insert ".repeat(children.len() / 2);
                write!(out, "{inserts}(map-empty)")?;
                return (children.chunks(2)).try_for_each(|entry| self.close(entry, out));
            }
            None if children.is_empty() => return write_atom(op, out),
            None => {
                out.write_all(b"(")?;
                write_atom(op, out)?;
            }
        }
        self.close(children, out)
    }

    /// Writes the arguments of a call, and its closing bracket.
    fn close(&self, children: &[ClassId], out: &mut impl Write) -> io::Result<()> {
        for &child in children {
            out.write_all(b" ")?;
            self.write(child, out)?;
        }
        out.write_all(b")")
    }
}

fn write_atom(text: &str, out: &mut impl Write) -> io::Result<()> {
    let is_syntax = |c: char| c.is_whitespace() || "()[]{}|;'`,\"\\".contains(c);
    let is_plain = !matches!(text, "" | ".") && !text.starts_with('#') && !text.contains(is_syntax);
    // egglog's string values are ops that hold their own quotes.
    let inside = text.strip_prefix('"').and_then(|t| t.strip_suffix('"'));
    let is_string = inside.is_some_and(|inside| !inside.contains(['"', '\\']));
    if (is_plain || is_string) && !text.contains(is_unprintable) {
        return out.write_all(text.as_bytes());
    }
    out.write_all(b"|")?;
    for c in text.chars() {
        match c {
            '|' | '\\' => write!(out, "\\{c}")?,
            _ if is_unprintable(c) => write!(out, "\\x{:x};", u32::from(c))?,
            _ => write!(out, "{c}")?,
        }
    }
    out.write_all(b"|")
}
