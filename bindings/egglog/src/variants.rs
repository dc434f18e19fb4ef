//! egglog's variants: a term for each node of a class.

use std::cmp::Ordering;
use std::time::{Duration, Instant};

use eboost::Error::{Late, NoTerm, OverBudget};
use eboost::{MaxDelay, Objective, Settings, Status, WarningKind};
use hashbrown::HashMap;

use crate::class::NodeId;
use crate::problem::{Problem, Root};
use crate::sharing::Sharing;
use crate::{Error, Extracted, Graph};

/// A variant's term, and the node at its top.
type Variant = (NodeId, Extracted);

impl Graph<'_> {
    /// For each root, up to `count` variants, as `(extract e count)` gives them. The first is the
    /// term that [`extract`](Self::extract) finds for that root, and the others follow by cost.
    ///
    /// A variant is the best term that has one given node of the root's class at its top. It may
    /// contain that class again. Each variant reports the lower bound of the whole class, and is
    /// optimal only if its cost equals that bound. The time limit covers the whole call, and
    /// `alternatives` are ignored.
    ///
    /// A variant that exceeds the delay limit or a budget is left out. If that leaves none for a
    /// root, the call fails.
    ///
    /// ```
    /// use egglog::prelude::*;
    ///
    /// let mut egraph = EGraph::default();
    /// egraph.parse_and_run_program(None, "(datatype M (X) (Neg M)) (union (X) (Neg (Neg (X))))")?;
    /// let root = egraph.eval_expr(&expr!((X)))?;
    ///
    /// let lists = eboost_egglog::Graph::new(&egraph, &[root])?.variants(9, &Default::default())?;
    /// let terms = Vec::from_iter(lists[0].iter().map(|variant| variant.to_egglog(String::new)));
    /// assert_eq!(terms, ["(X)\n", "(Neg (Neg (X)))\n"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn variants(
        &self,
        count: usize,
        settings: &Settings,
    ) -> Result<Vec<Vec<Extracted>>, Error> {
        let settings = without_alternatives(settings);
        let lists = Search::new(self, &settings)?.lists(count)?;
        let terms = |list: Vec<Variant>| list.into_iter().map(|(_, term)| term).collect();
        Ok(lists.into_iter().map(terms).collect())
    }

    /// Like [`variants`](Self::variants), but extracts them all together, so that they share
    /// subterms. Returns the terms, grouped by root, and the number of variants of each root. The
    /// terms are `None` if no root has any.
    ///
    /// With a `count` above 1, the bound holds only for terms with the same nodes at the top.
    /// Budgets limit all the terms together, and `count` is lowered, with a warning, until they fit.
    pub fn shared_variants(
        &self,
        count: usize,
        settings: &Settings,
    ) -> Result<(Option<Extracted>, Vec<usize>), Error> {
        if count > 1 && !settings.scopes.is_empty() {
            let fault = "variants that share subterms cannot have scopes; extract them separately";
            return Err(eboost::Error::Settings(fault.into()).into());
        }
        let (began, settings) = (Instant::now(), without_alternatives(settings));
        let mut first = settings.clone();
        first.time_limit = settings.time_limit.map(|limit| limit / 2);
        // With one variant each, the joint run chooses the nodes, and this only finds the roots.
        first.greedy |= count == 1;
        let lists = Search::new(self, &first)?.lists(count)?;
        let lengths = |count: usize| lists.iter().map(|list| list.len().min(count)).collect();
        let longest = lists.iter().map(Vec::len).max().unwrap_or(0);
        if longest == 0 {
            return Ok((None, lengths(0)));
        }
        let share = |count| {
            let mut settings = settings.clone();
            settings.time_limit = time_left(&settings, began);
            self.share(&lists, count, &settings)
        };
        match share(count) {
            Err(Error::Eboost(OverBudget { .. })) if longest > 1 => {}
            shared => return Ok((Some(shared?), lengths(count))),
        }

        // Fewer variants never use more, so a bisection finds the longest lists that fit.
        let (mut shared, mut fits, mut exceeds) = (share(1)?, 1, longest);
        while fits + 1 < exceeds {
            let middle = usize::midpoint(fits, exceeds);
            match share(middle) {
                Err(Error::Eboost(OverBudget { .. })) => exceeds = middle,
                longer => (shared, fits) = (longer?, middle),
            }
        }
        shared.warnings.push(WarningKind::Unfinished.says(format!(
            "each list of variants is shortened to {fits}, because the budgets limit all their \
             terms together; extract the variants separately to get more"
        )));
        Ok((Some(shared), lengths(fits)))
    }

    /// Extracts the first `count` variants of each list together.
    fn share(
        &self,
        lists: &[Vec<Variant>],
        count: usize,
        settings: &Settings,
    ) -> Result<Extracted, Error> {
        let variants = || lists.iter().flat_map(|list| list.iter().take(count));
        let nodes: Vec<NodeId> = variants().map(|&(node, _)| node).collect();
        let mut problem = self.problem(settings)?;
        // A node that two roots ask for is paid for once.
        let (mut roots, mut places) = (Vec::new(), HashMap::new());
        for &node in &nodes {
            places.entry(node).or_insert_with(|| {
                roots.push(match count {
                    1 => Root::Class(node.class),
                    _ => Root::OneOf(vec![node]),
                });
                roots.len() - 1
            });
        }
        if count > 1 && settings.objective == Objective::Dag {
            problem.paid.extend(&nodes);
        }
        let solved = problem.run(eboost::extract, &roots, settings)?;
        let mut shared = self.convert(&solved, &solved.extraction)?;
        shared.terms = nodes
            .iter()
            .map(|node| shared.terms[places[node]])
            .collect();
        if count > 1 {
            let mut warnings = variants().flat_map(|(_, term)| &term.warnings);
            let left_out = warnings.find(|warning| warning.kind == WarningKind::Unfinished);
            shared.warnings.extend(left_out.cloned());
        }
        Ok(shared)
    }
}

fn without_alternatives(settings: &Settings) -> Settings {
    let mut settings = settings.clone();
    settings.alternatives = 0;
    settings
}

fn time_left(settings: &Settings, began: Instant) -> Option<Duration> {
    (settings.time_limit).map(|limit| limit.saturating_sub(began.elapsed()))
}

struct Search<'a> {
    graph: &'a Graph<'a>,
    problem: Problem<'a>,
    settings: &'a Settings,
    sharing: Sharing,
    began: Instant,
}

impl<'a> Search<'a> {
    fn new(graph: &'a Graph<'a>, settings: &'a Settings) -> Result<Self, Error> {
        Ok(Self {
            began: Instant::now(),
            graph,
            problem: graph.problem(settings)?,
            settings,
            sharing: Sharing::new(&graph.classes),
        })
    }

    fn lists(&self, count: usize) -> Result<Vec<Vec<Variant>>, Error> {
        let (roots, mut lists) = (&self.graph.roots, Vec::new());
        for (done, root) in roots.iter().enumerate() {
            let mut settings = self.settings.clone();
            settings.time_limit = time_left(&settings, self.began).map(part(roots.len() - done));
            lists.push(match root {
                Some(class) if count > 0 => self.list(*class, count, settings)?,
                _ => Vec::new(),
            });
        }
        Ok(lists)
    }

    fn list(
        &self,
        class: usize,
        count: usize,
        mut settings: Settings,
    ) -> Result<Vec<Variant>, Error> {
        let (began, limit) = (Instant::now(), settings.time_limit);
        let time_for =
            |runs_left| limit.map(|limit| part(runs_left)(limit.saturating_sub(began.elapsed())));
        let nodes = NodeId::all_of(&self.graph.classes, class);
        let (mut trees, mut others): (Vec<_>, Vec<_>) = nodes.partition(|&node| self.is_tree(node));
        settings.time_limit = time_for(others.len().clamp(1, count));
        let first = match self.best(Root::Class(class), &settings) {
            Err(NoTerm { .. }) => return Ok(Vec::new()),
            first => first?,
        };
        // `min` is the least delay of the class, and not each variant's own.
        if settings.max_delay == Some(MaxDelay::Min) {
            settings.max_delay = first.1.delay.map(MaxDelay::AtMost);
        }
        trees.retain(|&node| node != first.0);
        others.retain(|&node| node != first.0);

        let (further, mut is_complete) = (count - 1, true);
        let mut list = self.cheapest_trees(&trees, further)?;
        let mut best_of = |nodes: &[NodeId], runs_left| {
            settings.time_limit = time_for(runs_left);
            match self.best(Root::OneOf(nodes.to_vec()), &settings) {
                Err(NoTerm { .. } | Late { .. }) => Ok(None),
                Err(OverBudget { is_proved, .. }) => {
                    is_complete &= is_proved;
                    Ok(None)
                }
                variant => variant.map(Some),
            }
        };
        if further >= others.len() {
            for (done, &node) in others.iter().enumerate() {
                list.extend(best_of(&[node], others.len() - done)?);
            }
        } else {
            // A run for each node would take longer than taking the best that is left each time.
            for runs_left in (1..=further).rev() {
                let Some(variant) = best_of(&others, runs_left)? else {
                    break;
                };
                others.retain(|&node| node != variant.0);
                list.push(variant);
            }
        }
        list.sort_by(|a, b| self.order((a.1.cost, a.0), (b.1.cost, b.0)));

        let bound = first.1.lower_bound;
        let with_bound = |(node, mut term): Variant| {
            // The bound does not cover a variant that computes the class's constant.
            term.lower_bound = bound.filter(|&bound| bound <= term.cost);
            if !is_complete {
                term.warnings.push(WarningKind::Unfinished.says(
                    "a variant is left out because no term within the budgets was found for it, \
                     though one may exist; allow more time",
                ));
            }
            if term.lower_bound != Some(term.cost) {
                term.status = Status::Feasible;
            }
            (node, term.without_rounded_proof())
        };
        let list = [first].into_iter().chain(list);
        Ok(list.take(count).map(with_bound).collect())
    }

    /// By cost, and then by constructor, as in egglog.
    fn order(&self, a: (f64, NodeId), b: (f64, NodeId)) -> Ordering {
        let op = |node| &self.problem.node(node).op;
        a.0.total_cmp(&b.0).then_with(|| op(a.1).cmp(op(b.1)))
    }

    /// Whether the node's cheapest tree is its best term, and sure to be allowed.
    fn is_tree(&self, node: NodeId) -> bool {
        let settings = self.settings;
        let is_tree_cost = match settings.objective {
            Objective::Tree => true,
            Objective::Dag => !self.sharing.is_possible(self.problem.node(node)),
            _ => false,
        };
        is_tree_cost
            && settings.max_delay.is_none()
            && settings.budgets.is_empty()
            && settings.exclude_ops.is_empty()
            && settings.scopes.is_empty()
            && !self.problem.has_negative_costs()
    }

    /// The `count` cheapest. One run finds them all, since a class has one cheapest tree for all uses.
    fn cheapest_trees(&self, nodes: &[NodeId], count: usize) -> Result<Vec<Variant>, Error> {
        if nodes.is_empty() || count == 0 {
            return Ok(Vec::new());
        }
        let mut settings = self.settings.clone();
        (settings.objective, settings.time_limit) = (Objective::Tree, None);
        let roots: Vec<Root> = nodes.iter().map(|&node| Root::OneOf(vec![node])).collect();
        let solved = self.problem.run(eboost::extract, &roots, &settings)?;
        let choices = solved.choices(&solved.extraction)?;
        let costs = solved
            .graph
            .fold(&solved.extraction, |_, &node, children: &[f64]| {
                self.problem.cost(node) + children.iter().sum::<f64>()
            })?;
        let mut cheapest: Vec<(f64, usize)> =
            costs.into_iter().zip(choices.roots.clone()).collect();
        let top = |root: usize| choices.nodes[root].0;
        cheapest.sort_by(|a, b| self.order((a.0, top(a.1)), (b.0, top(b.1))));

        let variant = |(cost, root): (f64, usize)| {
            let mut term = self.graph.terms(&[root], &choices, &solved.extraction);
            term.cost = cost;
            (top(root), term)
        };
        Ok(cheapest.into_iter().take(count).map(variant).collect())
    }

    fn best(&self, root: Root, settings: &Settings) -> Result<Variant, eboost::Error> {
        let solved = self.problem.run(eboost::extract, &[root], settings)?;
        let choices = solved.choices(&solved.extraction)?;
        let term = self
            .graph
            .terms(&choices.roots, &choices, &solved.extraction);
        Ok((choices.nodes[choices.roots[0]].0, term))
    }
}

/// Divides a time equally among `runs` runs.
fn part(runs: usize) -> impl Fn(Duration) -> Duration {
    move |time| time / u32::try_from(runs).unwrap_or(u32::MAX)
}
