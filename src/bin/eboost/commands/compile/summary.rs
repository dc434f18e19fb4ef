//! Says what was compiled.

use std::path::Path;

use eboost::{Compiled, Status};

use crate::terminal;

pub fn summarise_start(compiled: &Compiled) {
    let start = compiled.incumbent();
    let standing = terminal::standing(start.cost, start.lower_bound, start.gap());
    let proved = start.status == Status::Optimal;
    let note = if proved {
        "; no solver can improve on it"
    } else {
        ""
    };
    terminal::say(format_args!("start: {}, {standing}{note}", start.status));
}

pub fn summarise_model(model: &Path, compiled: &Compiled) {
    let size = compiled.size();
    let proved = compiled.incumbent().status == Status::Optimal;
    let share = 100.0 * size.pruned_nodes as f64 / size.core_nodes.max(1) as f64;
    terminal::say(format_args!(
        "nodes: {} in the e-graph, {} after the reductions, of which {} pruned ({share:.1}%){}",
        size.input_nodes,
        size.core_nodes,
        size.pruned_nodes,
        match proved || size.pruned_nodes == 0 {
            true => "",
            false => "; a proof of the optimum needs --theta off",
        }
    ));
    terminal::say(format_args!(
        "{}: {} columns, {} rows, {} nonzeros",
        model.display(),
        size.columns,
        size.rows,
        size.nonzeros
    ));
}
