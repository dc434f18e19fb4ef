//! A run on a part as if it were a problem of its own. It reports to nobody.

use super::context::Context;
use super::incumbent::Incumbent;
use crate::Settings;
use crate::engine::part::Part;

/// Gives `work` the context and the incumbent of that run. Its input is the part's graph.
pub(super) fn nested<T>(
    outer: Context,
    part: &Part,
    seed: u64,
    work: impl FnOnce(Context, Incumbent) -> T,
) -> T {
    let settings = Settings {
        seed,
        threads: outer.settings.threads,
        solver: outer.settings.solver,
        cancel: outer.settings.cancel.clone(),
        ..Settings::default()
    };
    let fraction = part.size() as f64 / outer.input.size() as f64;
    let monitor = outer.monitor.nested(&settings, fraction);
    let (input, constraints) = (&part.graph, &part.constraints);
    let context = Context {
        input,
        constraints,
        settings: &settings,
        monitor: &monitor,
        threads: outer.threads,
        run: None,
    };
    let copy = Part::new(
        input.clone(),
        input.nodes().collect(),
        constraints.clone(),
        part.term.clone(),
    );
    work(
        context,
        Incumbent::new(input, part.term.clone(), copy.into()),
    )
}
