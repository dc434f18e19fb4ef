//! The scopes of a result.

use std::collections::BTreeMap;

use super::choices::Choices;
use crate::graph::Proof;
use crate::graph::scopes::{ScopeId, Unfolded};
use crate::input::problem::Problem;
use crate::{Error, Extraction, Objective, Settings};

/// The term of a child that has a [weight](Settings::scopes). All users of its class have this one.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Scope {
    /// What it costs once, with the scopes inside it.
    pub cost: f64,
    pub(super) choices: Choices,
}

impl Scope {
    /// The id of its root class.
    pub fn root(&self) -> &str {
        self.choices.ids().roots.get(0)
    }

    /// The class id and the chosen node's id, for exactly the classes that the root needs in this scope.
    pub fn choices(&self) -> impl ExactSizeIterator<Item = (&str, &str)> {
        self.choices.pairs()
    }
}

impl Extraction {
    /// No term costs less than `bound`.
    pub(crate) fn with_scopes(
        Problem {
            egraph,
            graph,
            weights,
            ..
        }: &Problem,
        settings: &Settings,
        term: &Unfolded,
        bound: f64,
    ) -> Result<Self, Error> {
        let (costs, mut nodes) = (
            term.costs(graph, weights),
            BTreeMap::<ScopeId, Vec<_>>::new(),
        );
        for &(scope, node) in &term.origin {
            nodes.entry(scope).or_default().push(node);
        }
        let proof = if bound >= costs[&None] {
            Proof::Optimal
        } else {
            Proof::AtLeast(bound)
        };
        let outermost = Choices::new(egraph, &graph.roots, &nodes[&None]);
        let inner = nodes.iter().filter_map(|(&scope, nodes)| {
            let (cost, choices) = (costs[&scope], Choices::new(egraph, &[scope?], nodes));
            Some(Scope { cost, choices })
        });
        Ok(Self {
            scopes: inner.collect(),
            scope_table: settings.scopes.clone(),
            ..Self::of(outermost, costs[&None], Objective::Dag, proof)?
        })
    }
}
