//! egglog-experimental's `keep-best`.

use eboost::Settings;
use egglog::{EGraph, RawValues, Value, Write};

use crate::problem::is_constructor;
use crate::{Error, Extracted, Graph};

/// A table's name, and a row's inputs followed by its output.
type Row = (String, Vec<Value>);

/// Removes everything from the e-graph except the rows of `tables` and one term for each value in
/// those rows.
///
/// The terms are extracted together, with `value_cost` as in [`Graph::with_value_cost`]. They are
/// returned, unless the tables are empty. If extraction fails, the e-graph is unchanged.
pub fn keep_best(
    egraph: &mut EGraph,
    tables: &[String],
    value_cost: f64,
    settings: &Settings,
) -> Result<Option<Extracted>, Error> {
    let (mut rows, mut roots) = (Vec::new(), Vec::new());
    for table in tables {
        let function = egraph.get_function(table);
        let function = function.ok_or_else(|| Error::NoTable(table.clone()))?;
        let signature = function.func_type();
        for values in read(egraph, table)? {
            let sorts = signature.input.iter().chain([&signature.output]);
            roots.extend(sorts.cloned().zip(values.iter().copied()));
            rows.push((table.clone(), values));
        }
    }
    let mut best = None;
    if !roots.is_empty() {
        let graph = Graph::new(egraph, &roots)?.with_value_cost(value_cost);
        let (terms, of_terms) = extract_rows(&graph, settings)?;
        best = Some(terms);
        // With `:internal-uf`, a value's term is that of another class.
        let values = rows.iter_mut().flat_map(|(_, values)| values);
        for (value, &class) in values.zip(graph.roots.iter().flatten()) {
            *value = graph.classes[class].value;
        }
        rows.extend(of_terms);
    }
    for table in egraph.get_function_names() {
        egraph.clear_function(&table)?;
    }
    write(egraph, rows)?;
    Ok(best)
}

fn read(egraph: &EGraph, table: &str) -> Result<Vec<Vec<Value>>, Error> {
    let mut rows = Vec::new();
    let mut add = |inputs: &[Value], output| rows.push([inputs, &[output]].concat());
    if is_constructor(egraph, table) {
        egraph.constructor_enodes(table, |enode| add(enode.children, enode.eclass))?;
    } else {
        egraph.function_entries(table, |entry| add(entry.inputs, entry.output))?;
    }
    Ok(rows)
}

/// The best terms, and the rows of their constructors.
fn extract_rows(graph: &Graph, settings: &Settings) -> Result<(Extracted, Vec<Row>), Error> {
    let solved = graph.run(eboost::extract, settings)?;
    let mut rows = Vec::new();
    (solved.graph).fold(&solved.extraction, |_, node, children: &[Value]| {
        let class = &graph.classes[node.class];
        if class.sort.is_eq_sort() {
            let constructor = class.nodes[node.index].op.to_string();
            rows.push((constructor, [children, &[class.value]].concat()));
        }
        class.value
    })?;
    Ok((graph.convert(&solved, &solved.extraction)?, rows))
}

/// Each row goes back into its old class, so that the containers that hold the class stay valid.
fn write(egraph: &mut EGraph, rows: Vec<Row>) -> Result<(), Error> {
    let (constructors, functions): (Vec<Row>, Vec<Row>) =
        (rows.into_iter()).partition(|(table, _)| is_constructor(egraph, table));
    let split = |mut values: Vec<Value>| (values.pop().expect("a row has an output"), values);
    Ok(egraph.update(|mut state| {
        for (table, values) in constructors {
            let (class, inputs) = split(values);
            let new = state.add(&table, RawValues(inputs))?;
            state.union(new, class)?;
        }
        for (table, values) in functions {
            let (output, inputs) = split(values);
            state.set(&table, RawValues(inputs), output)?;
        }
        Ok(())
    })?)
}
