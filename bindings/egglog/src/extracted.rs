//! The extracted terms, and their text in egglog.

use std::collections::BTreeMap;
use std::fmt::Write;

use eboost::{Extraction, Status, Warning, WarningKind};
use egglog::{Term, TermDag, TermId};
use hashbrown::HashSet;

/// An `f64` holds every integer below this, and egglog's costs are 64-bit integers.
const EXACT_COSTS: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// A term for each root, with their joint cost and what is proved about it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Extracted {
    /// Holds each subterm once.
    pub termdag: TermDag,
    /// One term for each root, in order.
    pub terms: Vec<TermId>,
    /// The cost of all the terms together, under the settings' objective.
    pub cost: f64,
    /// No terms for these roots cost less. Equal to `cost` when optimal.
    pub lower_bound: Option<f64>,
    /// Whether `cost` is proved to be the least.
    pub status: Status,
    /// Under a limit on delay, the largest sum of delays from a root to a leaf.
    pub delay: Option<f64>,
    /// For each resource that has a budget, the amount that all the terms use together.
    pub uses: BTreeMap<String, f64>,
    /// Further terms for the same roots, cheapest first, if the settings ask for any.
    pub alternatives: Vec<Extracted>,
    /// Whether those are proved to be the next best.
    pub alternatives_proved: bool,
    /// Warnings to show to the user, such as an op in the settings that matches no node.
    pub warnings: Vec<Warning>,
    /// The subterms whose head is a constructor.
    pub(crate) constructors: HashSet<TermId>,
}

/// Which shared subterms are bound by a `let` when terms are printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lets {
    /// None, as in egglog's `extract`. The text can be exponentially longer.
    Never,
    /// Calls of a constructor with arguments. A container is written inline, because egglog may
    /// need the context to infer its sort.
    Constructors,
    /// All but literals, as in egglog's `multi-extract :dag`.
    AllCalls,
}

/// Terms in egglog's syntax.
///
/// With [`Lets::Constructors`] each is on one line. Otherwise a line break in a string is written
/// as it is, as egglog does.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Printed {
    /// Each name and its subterm, which uses only earlier names.
    pub lets: Vec<(String, String)>,
    /// One for each root.
    pub terms: Vec<String>,
}

impl Extracted {
    /// A line `(let NAME TERM)` for each shared subterm, and then each term on a line. The
    /// alternatives are left out.
    ///
    /// `fresh_name` returns the names, which should be unused global names. A container is always
    /// written inline, because egglog may need the context to infer its sort.
    pub fn to_egglog(&self, fresh_name: impl FnMut() -> String) -> String {
        let Printed { lets, terms } = self.print(Lets::Constructors, fresh_name);
        let lets = lets
            .iter()
            .map(|(name, term)| format!("(let {name} {term})"));
        lets.chain(terms).map(|line| line + "\n").collect()
    }

    /// The bindings and terms of [`to_egglog`](Self::to_egglog) as separate strings.
    pub fn print(&self, lets: Lets, mut fresh_name: impl FnMut() -> String) -> Printed {
        let mut names = vec![None; self.termdag.size()];
        let mut bound = Vec::new();
        let write = |term, names: &[_]| match lets {
            Lets::Constructors => escape(self.write(term, names)),
            _ => self.write(term, names),
        };
        // Children precede their parents.
        for term in self.shared(lets).into_iter().rev() {
            let name = fresh_name();
            bound.push((name.clone(), write(term, &names)));
            names[term] = Some(name);
        }
        let terms = self.terms.iter().map(|&term| write(term, &names));
        Printed {
            lets: bound,
            terms: terms.collect(),
        }
    }

    /// The subterms to name, parents first.
    fn shared(&self, lets: Lets) -> Vec<TermId> {
        let mut uses = vec![0u8; self.termdag.size()];
        for &term in &self.terms {
            uses[term] = uses[term].saturating_add(1);
        }
        let mut shared = Vec::new();
        for term in (0..uses.len()).rev() {
            let Term::App(_, children) = self.termdag.get(term) else {
                continue;
            };
            let may_be_named = match lets {
                Lets::Never => false,
                Lets::Constructors => !children.is_empty() && self.constructors.contains(&term),
                Lets::AllCalls => true,
            };
            if may_be_named && uses[term] > 1 {
                shared.push(term);
                uses[term] = 1;
            }
            for &child in children {
                uses[child] = uses[child].saturating_add(uses[term]);
            }
        }
        shared
    }

    /// With its name in place of each subterm that has one.
    fn write(&self, term: TermId, names: &[Option<String>]) -> String {
        let mut text = String::new();
        // `None` closes a call.
        let mut stack = vec![Some(term)];
        while let Some(next) = stack.pop() {
            let Some(term) = next else {
                text.push(')');
                continue;
            };
            if !text.is_empty() {
                text.push(' ');
            }
            match (&names[term], self.termdag.get(term)) {
                (Some(name), _) | (None, Term::Var(name)) => text += name,
                (None, Term::Lit(literal)) => _ = write!(text, "{literal}"),
                (None, Term::App(head, children)) => {
                    text.push('(');
                    text += head;
                    stack.push(None);
                    stack.extend(children.iter().rev().copied().map(Some));
                }
            }
        }
        text
    }

    pub(crate) fn without_terms(extraction: &Extraction) -> Self {
        Self {
            termdag: TermDag::default(),
            terms: Vec::new(),
            cost: extraction.cost,
            lower_bound: extraction.lower_bound,
            status: extraction.status,
            delay: extraction.delay,
            uses: extraction.uses.clone(),
            alternatives: Vec::new(),
            alternatives_proved: extraction.alternatives_proved,
            warnings: extraction.warnings.clone(),
            constructors: HashSet::new(),
        }
    }

    /// Withdraws what was proved of costs that an `f64` had to round.
    pub(crate) fn without_rounded_proof(mut self) -> Self {
        self.alternatives_proved &= self.alternatives.last().unwrap_or(&self).cost < EXACT_COSTS;
        if self.cost >= EXACT_COSTS {
            (self.status, self.lower_bound) = (Status::Feasible, None);
            self.warnings.push(WarningKind::Precision.says(
                "the cost is over 2^53 and was rounded, so no lower bound is reported; scale the \
                 costs down",
            ));
        }
        self
    }
}

pub(crate) fn one_line(termdag: &TermDag, term: TermId) -> String {
    escape(termdag.to_string(term))
}

/// egglog prints a line break or a tab in a string as it is, but also reads it as an escape.
fn escape(text: String) -> String {
    match text.contains(['\n', '\t']) {
        true => text.replace('\n', "\\n").replace('\t', "\\t"),
        false => text,
    }
}
