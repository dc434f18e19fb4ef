//! Refuses a name or a key that nearly matches, since the run would ignore what was meant by it.

use std::collections::BTreeSet;

use hashbrown::{HashMap, HashSet};

use super::Problem;
use crate::message::{message, quoted};
use crate::{Error, Message, OpTable, Setting, Settings};

/// What files call a key of a node instead.
const COST: &[&str] = &["cost", "costs", "weight", "area", "price"];
const CHILDREN: &[&str] = &[
    "child",
    "children",
    "args",
    "arguments",
    "operands",
    "inputs",
];
const OP: &[&str] = &["op", "operator", "operation", "opcode", "label", "name"];
const DELAY: &[&str] = &["delay", "delays", "latency", "latencies", "cycles", "time"];
const USES: &[&str] = &["use", "uses", "usage", "resource", "resources", "amounts"];

/// Names, grouped so that those which differ only in case or outer spaces are together.
pub(super) struct Spellings<'a>(HashMap<String, BTreeSet<&'a str>>);

impl<'a> Spellings<'a> {
    pub fn new(names: impl Iterator<Item = &'a str>) -> Self {
        let mut groups = HashMap::<_, BTreeSet<_>>::new();
        for name in names.collect::<HashSet<_>>() {
            groups.entry(folded(name)).or_default().insert(name);
        }
        Self(groups)
    }

    pub fn of(&self, name: &str) -> impl Iterator<Item = &'a str> {
        self.0.get(&folded(name)).into_iter().flatten().copied()
    }

    fn contains(&self, name: &str) -> bool {
        self.of(name).any(|other| other == name)
    }
}

fn folded(name: &str) -> String {
    name.trim().to_lowercase()
}

impl Problem<'_> {
    /// Call while the graph still allows the ops that the settings exclude.
    pub(super) fn refuse_near_misses(&self, settings: &Settings) -> Result<(), Error> {
        let amounts = self.egraph.uses.iter();
        let amounts = amounts.take_while(|_| !settings.budgets.is_empty());
        let resources = amounts.map(|(_, resource, _)| resource);
        let resources = Spellings::new(resources.chain(settings.uses.keys().map(String::as_str)));
        let mut counted_ops = HashSet::new();
        for name in settings.budgets.keys() {
            let is_unnamed = |other: &&str| !settings.budgets.contains_key(*other);
            if let Some(other) = resources.of(name).find(is_unnamed) {
                let remedy = "use one spelling, or give each a budget";
                return Err(self.near_miss(
                    Setting::BUDGETS,
                    name,
                    "resource",
                    other,
                    remedy.into(),
                ));
            }
            counted_ops.extend((!resources.contains(name)).then_some(name.as_str()));
        }

        let excluded = settings.exclude_ops.iter().map(String::as_str);
        let mut lists = vec![
            (Setting::EXCLUDE_OPS, excluded.collect()),
            (Setting::COSTS, ops_of(&settings.costs)),
            (Setting::BUDGETS, counted_ops),
            (
                Setting::SCOPES,
                settings.scopes.keys().map(String::as_str).collect(),
            ),
        ];
        if settings.max_delay.is_some() {
            lists.push((Setting::DELAYS, ops_of(&settings.delays)));
        }
        let tables = settings.budgets.keys().filter_map(|r| settings.uses.get(r));
        lists.extend(tables.map(|table| (Setting::USES, ops_of(table))));
        lists.retain(|(_, names)| !names.is_empty());
        self.refuse_near_ops(settings, &lists)?;
        self.refuse_stand_ins(settings, &resources, !lists.is_empty())
    }

    /// Each list has the ops that one setting names.
    fn refuse_near_ops(
        &self,
        settings: &Settings,
        lists: &[(Setting, HashSet<&str>)],
    ) -> Result<(), Error> {
        if lists.is_empty() {
            return Ok(());
        }
        let ops = Spellings::new(self.choosable().map(|node| self.egraph.op(node)));
        // In a live egglog e-graph the user declared each op, and may have passed the op itself.
        let is_declared = self.egraph.numbers.is_some() && !self.egraph.sorts.is_empty();
        for (setting, names) in lists {
            for &name in BTreeSet::from_iter(names) {
                // Where both ops exist, any setting for the other shows that the user knows of it.
                let exists = ops.contains(name) || settings.declared_ops.contains(name);
                let is_known = |op| lists.iter().any(|(_, names)| names.contains(op));
                let is_named = |op| names.contains(op) || exists && is_known(op);
                if let Some(other) = ops.of(name).find(|&op| !is_named(op))
                    && !(exists && is_declared)
                {
                    let remedy = match exists {
                        true => message!(
                            "name both, or to leave the second alone, give it its usual cost with {}",
                            Setting::COSTS
                        ),
                        false => "spell it as the e-graph does".into(),
                    };
                    return Err(self.near_miss(*setting, name, "op", other, remedy));
                }
            }
        }
        Ok(())
    }

    fn near_miss(
        &self,
        by: Setting,
        name: &str,
        kind: &str,
        other: &str,
        remedy: Message,
    ) -> Error {
        let (file, name, other) = (&self.egraph.source, quoted(name), quoted(other));
        Error::Settings(message!(
            "{file}: {} names {name}, and the {kind} {other} differs from that only in case or \
             outer spaces; {}",
            by,
            remedy
        ))
    }

    /// Refuses a graph in which no node has a key that the run needs, if another key looks like it.
    fn refuse_stand_ins(
        &self,
        settings: &Settings,
        resources: &Spellings,
        names_ops: bool,
    ) -> Result<(), Error> {
        let egraph = self.egraph;
        let has_gaps = |table: &OpTable| {
            let (ops, excluded) = (ops_of(table), &settings.exclude_ops);
            let mut needed = self.choosable().map(|node| egraph.op(node));
            needed.any(|op| !ops.contains(op) && !excluded.iter().any(|other| other == op))
        };
        let refuse = |key: &str, words: &[&str], is_missed: &dyn Fn() -> bool| {
            let Some(other) = egraph.keys.stand_in(words).filter(|_| is_missed()) else {
                return Ok(());
            };
            Err(egraph.fault(format!(
                "no node has {key}, which this run needs, but nodes have the key {}; rename that, \
                 or if it means something else, add {key} to a node",
                quoted(other)
            )))
        };
        refuse(r#""children""#, CHILDREN, &|| {
            egraph.graph.edge_count() == 0
        })?;
        refuse(r#""op""#, OP, &|| names_ops && egraph.ops.bytes() == 0)?;
        refuse(r#""cost""#, COST, &|| {
            egraph.keys.without_cost == egraph.ops.len() && has_gaps(&settings.costs)
        })?;
        refuse(r#""delay""#, DELAY, &|| {
            settings.max_delay.is_some() && !egraph.has_delays() && has_gaps(&settings.delays)
        })?;
        for name in settings.budgets.keys() {
            let is_op = || egraph.graph.nodes().any(|node| egraph.op(node) == name);
            let is_missed = || !resources.contains(name) && egraph.uses.malformed.is_empty();
            let key = format!(r#""uses": {{{}: ...}}"#, quoted(name));
            refuse(&key, &[name], &is_missed)?;
            refuse(&key, USES, &|| {
                is_missed() && egraph.uses.iter().next().is_none() && !is_op()
            })?;
        }
        Ok(())
    }
}

fn ops_of(table: &OpTable) -> HashSet<&str> {
    table.iter().map(|(op, _)| op).collect()
}
