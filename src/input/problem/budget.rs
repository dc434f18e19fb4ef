//! The amounts of a run, and its budgets for them.

use std::collections::BTreeMap;

use super::nearest::nearest;
use super::{Problem, ops};
use crate::constraints::Constraint;
use crate::constraints::budget::Budget;
use crate::graph::NodeId;
use crate::input::uses::GivenUses;
use crate::message::{message, quoted};
use crate::settings::is_amount;
use crate::{EGraph, Error, Front, OpTable, Setting, Settings, WarningKind};

impl Problem<'_> {
    /// For each budget, the amount of each node.
    pub(super) fn amounts(&mut self, settings: &Settings) -> Result<Vec<Vec<f64>>, Error> {
        for resource in settings
            .uses
            .keys()
            .filter(|&resource| !settings.budgets.contains_key(resource))
        {
            let resource = nearest(resource, settings.budgets.keys().map(String::as_str));
            self.warnings.push(WarningKind::NoEffect.says(message!(
                "the amounts of {resource} have no effect without a budget for it; add {}",
                Setting::BUDGETS
            )));
        }
        if settings.budgets.is_empty() {
            return Ok(Vec::new());
        }
        let egraph = self.egraph;
        let is_malformed = |node| {
            egraph
                .uses
                .malformed
                .binary_search(&(egraph.place(node) as u32))
                .is_ok()
        };
        if let Some(node) = self.choosable().find(|&node| is_malformed(node)) {
            return Err(self.egraph.fault_of(node, r#"has no object under the key "uses", or has that key twice or misspelt; write it as in "uses": {"dsp": 1}"#));
        }
        let resources = settings.budgets.keys();
        resources
            .map(|resource| self.amounts_of(resource, settings))
            .collect()
    }

    pub(super) fn set_budgets(
        &mut self,
        settings: &Settings,
        amounts: &[Vec<f64>],
    ) -> Result<(), Error> {
        for ((resource, &most), amounts) in settings.budgets.iter().zip(amounts) {
            let what = format!("the budget of {}", quoted(resource));
            self.check_digits(&what, most, amounts.iter().copied())?;
            let budget = Budget::of_input(resource, amounts, most).map_err(|finest| {
                let node = amounts.iter().position(|&amount| amount == finest).unwrap_or(0);
                let fault = format!("uses {finest:e} of {}, and other amounts are so much larger that they cannot be added up exactly in 28 digits; round the small ones", quoted(resource));
                self.egraph.fault_of(NodeId(node as u32), &fault)
            })?;
            self.constraints.add(Constraint::Budget(budget));
        }
        Ok(())
    }

    /// For each node. Its own amount may be faulty if the table replaces it, or the node may not be chosen.
    fn amounts_of(&mut self, resource: &str, settings: &Settings) -> Result<Vec<f64>, Error> {
        let egraph = self.egraph;
        // The input may have had more nodes, if egglog copied some.
        let mut by_place = vec![None; egraph.node_count().max(egraph.ops.len())];
        for (place, _, amount) in egraph.uses.iter().filter(|entry| entry.1 == resource) {
            by_place[place] = Some(amount);
        }
        let mut set = |node, amount| by_place[egraph.place(node)] = Some(amount);
        let is_declared = |op: &str| settings.declared_ops.contains(op);
        let mut has_declared_user = false;
        if let Some(table) = settings.uses.get(resource) {
            has_declared_user = table.iter().any(|(op, _)| is_declared(op));
            let missing = ops::for_each_node(egraph, table.iter(), &mut set);
            let role = format!("resource {}'s", quoted(resource));
            self.warnings
                .extend(ops::warning(egraph, settings, &role, missing));
        }
        if !has_declared_user && by_place.iter().all(Option::is_none) {
            let set = |node, amount| by_place[egraph.place(node)] = Some(amount);
            let missing = ops::for_each_node(egraph, [(resource, 1.0)].into_iter(), set);
            if !missing.is_empty() && !is_declared(resource) {
                self.report_unused(resource, settings)?;
            }
        }

        let mut amounts = vec![0.0; egraph.node_count()];
        for node in self.choosable() {
            amounts[node] = by_place[egraph.place(node)].unwrap_or(0.0);
            if !is_amount(amounts[node]) {
                let amount = match amounts[node] {
                    amount if amount.is_nan() => "an amount that is not a single number".into(),
                    amount => format!("the amount {amount}"),
                };
                let fault = format!(
                    "has {amount} for {}; an amount must be finite and at least 0",
                    quoted(resource)
                );
                return Err(self.egraph.fault_of(node, &fault));
            }
        }
        Ok(amounts)
    }

    fn report_unused(&mut self, resource: &str, settings: &Settings) -> Result<(), Error> {
        let egraph = self.egraph;
        let resources = egraph.uses.iter().map(|(_, resource, _)| resource);
        let ops = egraph.graph.nodes().map(|node| egraph.op(node));
        let names: hashbrown::HashSet<&str> = resources.chain(ops).collect();
        let is_front = matches!(&settings.front, Some(Front::Resource(name)) if name == resource);
        let names = names.into_iter().chain(is_front.then_some("delay"));
        let resource = nearest(resource, names);
        if is_front {
            return Err(self.egraph.fault(message!(
                "no resource or op is named {resource}; give {} one of those, or delay",
                Setting::FRONT
            )));
        }
        self.warnings.push(WarningKind::UnknownName.says(message!(
            "no resource or op is named {resource}, so its budget has no effect"
        )));
        Ok(())
    }
}

impl EGraph {
    /// Applies the amounts of [`Settings::uses`] to the e-graph, as
    /// [`with_costs`](Self::with_costs) applies costs.
    #[must_use]
    pub fn with_uses(self, tables: &BTreeMap<String, OpTable>) -> Self {
        let mut entries = Vec::from_iter(self.uses.iter());
        for (resource, table) in tables {
            ops::for_each_node(&self, table.iter(), |node, amount| {
                entries.push((self.place(node), resource, amount))
            });
        }
        entries.sort_by_key(|&(place, ..)| place);
        let mut uses = GivenUses::default();
        uses.malformed.clone_from(&self.uses.malformed);
        for (place, resource, amount) in entries {
            uses.push(place, resource, amount);
        }
        Self { uses, ..self }
    }
}
