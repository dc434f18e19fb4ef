//! Says what was compiled.

use std::path::Path;

use eboost::{Compiled, Status, Theta};

use crate::cli::terminal::{self, number};

/// From about this many nonzeros, a solver can take long over its first LP alone.
const VERY_LARGE: usize = 1_000_000;

pub fn is_proved(compiled: &Compiled) -> bool {
    compiled.incumbent().status == Status::Optimal
}

pub fn summarise_start(compiled: &Compiled) {
    let start = compiled.incumbent();
    let standing = terminal::standing(start.cost, start.lower_bound, start.gap());
    let note = match is_proved(compiled) {
        true => "; no solver can improve on it",
        false => "",
    };
    terminal::say(format_args!("start: {}, {standing}{note}", start.status));
}

pub fn summarise_model(model: &Path, theta: Theta, compiled: &Compiled) {
    let (size, needs_solver) = (compiled.size(), !is_proved(compiled));
    let mut nodes = format!(
        "nodes: {} in the e-graph, {} after the reductions",
        size.input_nodes, size.core_nodes
    );
    if let Theta::Fixed(_) = theta {
        let share = 100.0 * size.pruned_nodes as f64 / size.core_nodes.max(1) as f64;
        nodes += &format!(", of which {} pruned ({share:.1}%)", size.pruned_nodes);
    }
    if needs_solver && size.pruned_nodes > 0 {
        nodes += "; a proof of the optimum needs --theta off";
    }
    terminal::say(nodes);
    terminal::say(format_args!(
        "{}: {} columns, {} rows, {} nonzeros",
        model.display(),
        size.columns,
        size.rows,
        size.nonzeros
    ));
    if needs_solver && let Some(formula) = cost_formula(compiled) {
        terminal::say(format_args!(
            "the solver's objective is rescaled: cost = {formula}"
        ));
    }
    if needs_solver && theta == Theta::Auto && size.nonzeros >= VERY_LARGE {
        terminal::say(
            "this model is very large; if the solver gets nowhere, --theta 1.25 gives a smaller \
             one, which may lack the optimum",
        );
    }
}

/// `None` if the objective is the cost.
fn cost_formula(compiled: &Compiled) -> Option<String> {
    let (factor, constant) = compiled.objective_scale();
    let scaled = match factor {
        1.0 => "objective".to_owned(),
        _ => format!("{} * objective", number(factor)),
    };
    match constant {
        0.0 => (factor != 1.0).then_some(scaled),
        ..0.0 => Some(format!("{scaled} - {}", number(-constant))),
        _ => Some(format!("{scaled} + {}", number(constant))),
    }
}
