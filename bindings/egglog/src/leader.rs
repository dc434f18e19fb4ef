//! Finds the class that egglog extracts for a value.
//!
//! A sort that is declared with `:internal-uf` has a table that leads from each value to another,
//! and egglog extracts that one. Only egglog's extractor knows the table. It looks a root up by the
//! name of its sort, so it is shown a base sort of that name, with each value as its own cost.

use std::any::{Any, TypeId};
use std::sync::Arc;

use egglog::extract::{CostModel, Extractor};
use egglog::sort::{BaseValues, ColumnTy, Sort};
use egglog::{ArcSort, EGraph, Enode, Function, TermDag, TermId, Value};
use egglog_numeric_id::NumericId;

/// For each root, the value that stands for its class in the tables.
pub(crate) fn leaders(egraph: &EGraph, roots: &[(ArcSort, Value)]) -> Vec<Value> {
    // With no sorts to extract, it reads no rows.
    let extractor = Extractor::compute_costs_from_rootsorts(Some(Vec::new()), egraph, ValueAsCost);
    let leader = |(sort, value): &(ArcSort, Value)| {
        // The caller's value may date from before a union.
        let value = egraph.class_id_to_value(&egraph.value_to_class_id(sort, *value));
        let namesake = Arc::new(Namesake(sort.clone()));
        let found =
            extractor.extract_best_with_sort(egraph, &mut TermDag::default(), value, namesake);
        found.map_or(value, |(cost, _)| Value::new(cost))
    };
    roots.iter().map(leader).collect()
}

struct ValueAsCost;

impl CostModel<u32> for ValueAsCost {
    fn base_value_cost(&self, _: &EGraph, _: &ArcSort, value: Value) -> u32 {
        value.rep()
    }

    fn fold(&self, _: &str, _: &[u32], own: u32) -> u32 {
        own
    }

    fn enode_cost(&self, _: &EGraph, _: &Function, _: &Enode<'_>) -> u32 {
        0
    }
}

/// A base sort with the name of this one.
#[derive(Debug)]
struct Namesake(ArcSort);

impl Sort for Namesake {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn column_ty(&self, backend: &egglog_bridge::EGraph) -> ColumnTy {
        self.0.column_ty(backend)
    }

    fn register_type(&self, _: &mut egglog_bridge::EGraph) {}

    fn as_arc_any(self: Arc<Self>) -> Arc<dyn Any + Send + Sync> {
        self
    }

    fn value_type(&self) -> Option<TypeId> {
        None
    }

    fn reconstruct_termdag_base(&self, _: &BaseValues, _: Value, termdag: &mut TermDag) -> TermId {
        termdag.var(String::new())
    }
}
