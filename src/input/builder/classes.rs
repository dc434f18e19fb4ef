//! Numbers the classes in the canonical order of their ids, by a sample sort of the runs.

use super::batch::{Batch, address, locate};
use super::buckets::{self, Buckets};
use super::key::Key;
use crate::graph::Threads;
use crate::input::names::{Names, canonical};

/// The runs sampled for each bucket.
const SAMPLES: usize = 16;

/// Consecutive classes.
#[derive(Default)]
struct Shelf {
    ids: Names,
    /// The addresses of their runs, class by class, and where each class's runs end.
    runs: Vec<u32>,
    ends: Vec<u32>,
}

/// The ids of the classes, and for each batch the class of each run.
pub(super) fn number(batches: &[Batch], threads: Threads) -> (Names, Vec<Vec<u32>>) {
    let count = buckets::count_for(batches.iter().map(|batch| batch.runs.len()).sum());
    let splitters = splitters(batches, count);
    let keys_of = |batch: usize| {
        let runs = batches[batch].runs.iter().enumerate();
        runs.map(|(run, id)| Key::cut(id, address(batch, run)))
            .collect()
    };
    let bucket_of = |key: Key| splitters.partition_point(|&name| name <= key.name());
    let buckets = Buckets::new((batches.len(), keys_of), (count, bucket_of), threads);
    let shelves = threads.map(0..count, |bucket| Shelf::new(batches, buckets.get(bucket)));
    drop(buckets);

    let mut ids = Names::default();
    let mut of_run = Vec::from_iter(batches.iter().map(|batch| vec![0; batch.runs.len()]));
    for shelf in shelves {
        for (class, runs) in (ids.len() as u32..).zip(shelf.classes()) {
            for (batch, run) in runs.iter().map(|&run| locate(run)) {
                of_run[batch][run] = class;
            }
        }
        ids.append(&shelf.ids);
    }
    (ids, of_run)
}

/// The first name of each bucket but the first.
fn splitters(batches: &[Batch], count: usize) -> Vec<u128> {
    if count == 1 {
        return Vec::new();
    }
    let mut rng = fastrand::Rng::with_seed(0);
    let sample = |_| {
        let runs = &batches[rng.usize(..batches.len())].runs;
        Key::cut(runs.get(rng.usize(..runs.len())), 0).name()
    };
    let mut names: Vec<u128> = (0..SAMPLES * count).map(sample).collect();
    names.sort_unstable();
    names.into_iter().step_by(SAMPLES).skip(1).collect()
}

impl Shelf {
    fn new(batches: &[Batch], mut keys: Vec<Key>) -> Self {
        keys.sort_unstable();
        let mut shelf = Self {
            runs: Vec::with_capacity(keys.len()),
            ..Self::default()
        };
        let text = |key: Key| {
            let (batch, run) = locate(key.number());
            batches[batch].runs.get(run)
        };
        let mut long = Vec::new();
        for tied in keys.chunk_by(|a, b| a.name() == b.name()) {
            if tied[0].is_short() {
                let runs = tied.iter().map(|key| key.number());
                tied[0].spell(|| text(tied[0]), |id| shelf.push(id, runs));
                continue;
            }
            long.clear();
            long.extend(tied.iter().map(|&key| (text(key), key.number())));
            long.sort_unstable_by(|a, b| canonical(a.0, b.0));
            for class in long.chunk_by(|a, b| a.0 == b.0) {
                shelf.push(class[0].0, class.iter().map(|&(_, run)| run));
            }
        }
        shelf
    }

    #[inline]
    fn push(&mut self, id: &str, runs: impl Iterator<Item = u32>) {
        self.ids.push(id);
        self.runs.extend(runs);
        self.ends.push(self.runs.len() as u32);
    }

    /// The runs of each class.
    fn classes(&self) -> impl Iterator<Item = &[u32]> {
        let mut start = 0;
        let ends = self.ends.iter().map(|&end| end as usize);
        ends.map(move |end| &self.runs[std::mem::replace(&mut start, end)..end])
    }
}
