//! The extracted terms, and their text in egglog.

use eboost::Status;
use egglog::{Term, TermDag, TermId};
use hashbrown::HashSet;

/// A term for each root, with their joint cost and what is proved about it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Extracted {
    /// Holds each subterm once.
    pub termdag: TermDag,
    /// One for each root, in order.
    pub terms: Vec<TermId>,
    /// Of all the terms together, under the settings' objective.
    pub cost: f64,
    /// No terms for these roots cost less. Equal to `cost` when optimal.
    pub lower_bound: Option<f64>,
    /// Whether `cost` is proved to be the least.
    pub status: Status,
    /// Under a limit on delay, the largest sum of delays from a root to a leaf.
    pub delay: Option<f64>,
    /// Further terms for the same roots, cheapest first, if the settings ask for any.
    pub alternatives: Vec<Extracted>,
    /// Whether those are proved to be the next best.
    pub alternatives_proved: bool,
    /// What the caller should know, such as an op in the settings that matches nothing.
    pub warnings: Vec<String>,
    /// The subterms whose head is a constructor.
    pub(crate) constructors: HashSet<TermId>,
}

impl Extracted {
    /// A line `(let NAME TERM)` for each shared subterm, and then each term on a line. The
    /// alternatives are left out.
    ///
    /// `fresh_name` gives the names, which should be globals that the program lacks. A container
    /// is always written in place, because egglog may need its place to infer its sort.
    pub fn to_egglog(&self, mut fresh_name: impl FnMut() -> String) -> String {
        let named = self.shared();
        let mut text = String::new();
        // The same terms, with names in place of the shared ones. Children precede their parents.
        let (mut short, mut copies) = (TermDag::default(), Vec::new());
        for (term, named) in named.into_iter().enumerate() {
            let mut copy = match self.termdag.get(term).clone() {
                Term::Lit(literal) => short.lit(literal),
                Term::Var(name) => short.var(name),
                Term::App(head, children) => {
                    short.app(head, children.iter().map(|&child| copies[child]).collect())
                }
            };
            if named {
                let name = fresh_name();
                text += &format!("(let {name} {})\n", one_line(&short, copy));
                copy = short.var(name);
            }
            copies.push(copy);
        }
        for &term in &self.terms {
            text += &one_line(&short, copies[term]);
            text.push('\n');
        }
        text
    }

    /// Which subterms are calls of a constructor, with arguments, that would be written twice.
    fn shared(&self) -> Vec<bool> {
        let mut uses = vec![0u8; self.termdag.size()];
        for &term in &self.terms {
            uses[term] = uses[term].saturating_add(1);
        }
        let mut shared = vec![false; uses.len()];
        for term in (0..uses.len()).rev() {
            if let Term::App(_, children) = self.termdag.get(term) {
                shared[term] =
                    uses[term] > 1 && !children.is_empty() && self.constructors.contains(&term);
                let written = if shared[term] { 1 } else { uses[term] };
                for &child in children {
                    uses[child] = uses[child].saturating_add(written);
                }
            }
        }
        shared
    }
}

/// egglog prints a line break or a tab in a string as it is, but also reads it as an escape.
pub(crate) fn one_line(termdag: &TermDag, term: TermId) -> String {
    termdag
        .to_string(term)
        .replace('\n', "\\n")
        .replace('\t', "\\t")
}
