//! Floats that several threads fill in, each its own entries.

use std::sync::atomic::{AtomicU64, Ordering};

pub(super) struct Table(Vec<AtomicU64>);

impl Table {
    pub fn new(len: usize, value: f64) -> Self {
        Self((0..len).map(|_| AtomicU64::new(value.to_bits())).collect())
    }

    #[inline]
    pub fn get(&self, at: usize) -> f64 {
        f64::from_bits(self.0[at].load(Ordering::Relaxed))
    }

    #[inline]
    pub fn set(&self, at: usize, value: f64) {
        self.0[at].store(value.to_bits(), Ordering::Relaxed);
    }

    /// Like [`Self::set`], for a table that is empty when nobody asked for its values.
    #[inline]
    pub fn note(&self, at: usize, value: f64) {
        if !self.is_empty() {
            self.set(at, value);
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn into_vec(self) -> Vec<f64> {
        self.0
            .into_iter()
            .map(|bits| f64::from_bits(bits.into_inner()))
            .collect()
    }
}
