//! What the property tests share, beside their graphs.

use std::ops::Range;

use crate::constraints::Constraints;
use crate::engine::part::Part;
use crate::graph::verify::verify;
use crate::graph::{Graph, NodeId, Selection};
use crate::tuning::SMALL;
use crate::{EGraph, Error, Extraction, Settings};

/// `extract`, `solve`, or a function like them.
pub(super) type Method = fn(&EGraph, &Settings) -> Result<Extraction, Error>;

/// The seeds of a test. If the test fails, the one in hand is printed.
pub(crate) struct Seeds(pub Range<u64>);

impl Iterator for Seeds {
    type Item = u64;

    fn next(&mut self) -> Option<u64> {
        self.0.next()
    }
}

impl Drop for Seeds {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("the seed was {}", self.0.start - 1);
        }
    }
}

/// The default settings on one thread and tuned for small graphs, with a change.
pub(super) fn settings(change: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = Settings {
        threads: Some(1),
        tuning: &SMALL,
        ..Settings::default()
    };
    change(&mut settings);
    settings
}

/// The whole graph with no constraints, and with these nodes as its incumbent.
pub(crate) fn whole_part(graph: &Graph, incumbent: impl IntoIterator<Item = NodeId>) -> Part {
    let term = verify(graph, &Selection::of(graph, incumbent)).unwrap();
    Part::new(
        graph.clone(),
        graph.nodes().collect(),
        Constraints::NONE,
        term,
    )
}

/// Some palettes have more digits than a solver can tell apart. Nothing else may need a warning.
pub(super) fn assert_no_other_warning(result: &Extraction) {
    for warning in &result.warnings {
        assert!(warning.contains("more digits"), "{warning}");
    }
}
