//! Each stage's work and longest chain of tasks, and the speed-up that they would allow on more cores.

use std::sync::Arc;
use std::time::Instant;

use anyhow::Result;
use eboost::{EGraph, Settings, Stage};
use eboost_threads::{Effort, cores};
use parking_lot::Mutex;

use crate::corpus::Corpus;
use crate::input::Input;
use crate::report::{Table, fit, ratio, say};

const CORES: [f64; 3] = [2.0, 8.0, 48.0];

/// Each stage's name, with the reading at its start.
type Marks = Vec<(String, Effort)>;

pub fn report(corpus: &Corpus) -> Result<()> {
    say(
        "The speed-ups are projections: upper limits from the work and the chains of a run on this machine.",
    );
    let entries = corpus.entries()?;
    let table = Table::new(&[
        ("graph", fit(entries.iter().map(|entry| &entry.name))),
        ("stage", -9),
        ("work s", 7),
        ("chain s", 7),
        ("2 cores", 7),
        ("8 cores", 7),
        ("48 cores", 8),
        ("threads idle", 12),
    ]);
    for entry in &entries {
        let Some(input) = corpus.open(entry, false) else {
            continue;
        };
        let began = Instant::now();
        let marks = run(&input)?;
        let available = began.elapsed().as_secs_f64() * cores() as f64;
        let stages = Vec::from_iter(marks.windows(2).map(|pair| pair[1].1.since(pair[0].1)));
        let row =
            |name: &str, cells| table.row([vec![entry.name.clone(), name.into()], cells].concat());
        for ((name, _), stage) in marks.iter().zip(&stages) {
            row(name, cells(&[*stage]));
        }
        let work: f64 = stages.iter().map(|stage| stage.work).sum();
        let idle = format!("{:.0}%", 100.0 * (1.0 - work / available));
        row("all", [cells(&stages), vec![idle]].concat());
    }
    Ok(())
}

/// For stages that run one after another.
fn cells(stages: &[Effort]) -> Vec<String> {
    let sum = |figure: &dyn Fn(&Effort) -> f64| stages.iter().map(figure).sum::<f64>();
    let (work, chain) = (sum(&|stage| stage.work), sum(&|stage| stage.chain));
    let speed_up = |cores: f64| work / sum(&|stage| stage.chain.max(stage.work / cores));
    let seconds = [work, chain].map(|seconds| format!("{seconds:.2}"));
    [
        &seconds[..],
        &CORES.map(|cores| ratio(Some(speed_up(cores)))),
    ]
    .concat()
}

/// A default run. The last mark is its end.
fn run(input: &Input) -> Result<Marks> {
    let marks = Arc::new(Mutex::new(vec![("read".to_owned(), Effort::so_far())]));
    let egraph = EGraph::from_path(input.original())?;
    let shared = Arc::clone(&marks);
    let mut settings = Settings::default();
    settings.on_progress(move |progress| {
        let name = match progress.stage {
            // Their tasks run side by side.
            Stage::Search | Stage::Bound | Stage::Neighbourhoods => "optimise".to_owned(),
            stage => stage.to_string(),
        };
        let mut marks = shared.lock();
        if marks.iter().all(|(known, _)| *known != name) {
            marks.push((name, Effort::so_far()));
        }
    });
    eboost::extract(&egraph, &settings)?;
    let mut marks = std::mem::take(&mut *marks.lock());
    marks.push((String::new(), Effort::so_far()));
    Ok(marks)
}
