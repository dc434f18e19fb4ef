//! Deals keys into buckets, each of which one thread can then sort or index within its cache.

use super::key::Key;
use crate::graph::Threads;

const KEYS_PER_BUCKET: usize = 8192;
/// Dealing into more would itself miss the cache.
const MAX_BUCKETS: usize = 256;

/// The number of buckets for this number of keys.
pub(super) fn count_for(keys: usize) -> usize {
    (keys / KEYS_PER_BUCKET).clamp(1, MAX_BUCKETS)
}

/// For each source, its keys by bucket and where each bucket starts.
pub(super) struct Buckets(Vec<(Vec<Key>, Vec<u32>)>);

impl Buckets {
    pub fn new(
        (sources, keys_of): (usize, impl Fn(usize) -> Vec<Key> + Sync),
        (count, bucket_of): (usize, impl Fn(Key) -> usize + Sync),
        threads: Threads,
    ) -> Self {
        Self(threads.map(0..sources, |source| {
            let keys = keys_of(source);
            let buckets: Vec<u16> = keys.iter().map(|&key| bucket_of(key) as u16).collect();
            let mut starts = vec![0; count + 2];
            for &bucket in &buckets {
                starts[usize::from(bucket) + 2] += 1;
            }
            (2..count + 2).for_each(|bucket| starts[bucket] += starts[bucket - 1]);
            let mut dealt = vec![Key(0); keys.len()];
            for (key, bucket) in keys.into_iter().zip(buckets) {
                let next = &mut starts[usize::from(bucket) + 1];
                dealt[*next as usize] = key;
                *next += 1;
            }
            (dealt, starts)
        }))
    }

    /// A bucket's keys, in the order of their sources.
    pub fn get(&self, bucket: usize) -> Vec<Key> {
        let stretches = self.0.iter();
        let stretches = stretches
            .map(|(keys, starts)| &keys[starts[bucket] as usize..starts[bucket + 1] as usize]);
        stretches.collect::<Vec<_>>().concat()
    }
}
