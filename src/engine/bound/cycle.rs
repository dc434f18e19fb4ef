//! The cycles of the ascent: where one stands, and when the next begins.

/// Each cycle is this much longer than the last.
const GROWTH: f64 = 3.0;

/// A cycle that closes less than this share of the gap is followed by a rest, each twice as long.
const WORTHWHILE: f64 = 0.02;

/// After narrowing, a cycle goes on from no further than this, to find the rows that it lost.
const RESUMED: f64 = 0.5;

/// A cycle that would have to begin later than this is not worth it.
const LATEST_START: f64 = 0.6;

/// A round that would do this share of what is left does it all.
const LAST_ROUND: f64 = 0.8;

#[derive(Clone, Copy, Default)]
pub(crate) struct Cycle {
    /// From 0 to 1.
    pub position: f64,
    /// In steps for each node and edge.
    pub length: f64,
    /// The gap at the end of the last.
    gap: Option<f64>,
    /// The rounds until the next, and the length of the last such rest.
    wait: u32,
    last_wait: u32,
}

impl Cycle {
    /// For the graph that narrowing has left.
    pub fn resumed(self) -> Self {
        Self {
            position: self.position.min(RESUMED),
            length: self.length,
            ..Self::default()
        }
    }

    pub fn is_resting(&self) -> bool {
        self.position == 1.0
    }

    /// Counts a round in which the ascent did nothing.
    pub fn rest(&mut self) {
        self.wait = self.wait.saturating_sub(1);
    }

    pub(super) fn end(&mut self, gap: f64) {
        let paid = self
            .gap
            .replace(gap)
            .is_none_or(|before| gap < before * (1.0 - WORTHWHILE));
        self.last_wait = if paid {
            0
        } else {
            self.last_wait.saturating_mul(2).max(2)
        };
        self.wait = self.last_wait;
    }

    /// Begins the next, if this one and its rest are over. It may take `left` steps for each node
    /// and edge: all of them if the rest would be too few for another. If that makes it shorter
    /// than this one, it begins as much cooler.
    pub fn repeat(&mut self, left: f64) {
        let position = (1.0 - left / self.length).max(0.0);
        if self.is_resting() && self.wait == 0 && position <= LATEST_START {
            let longer = self.length * GROWTH;
            self.length = if left < longer * (1.0 + GROWTH) {
                left.max(self.length)
            } else {
                longer
            };
            self.position = position;
        }
    }

    /// Where `work` more steps take it, if it is to end within `left` steps.
    pub(super) fn target(&self, size: usize, work: usize, left: usize) -> f64 {
        let steps = ((1.0 - self.position) * self.length * size as f64).min(left as f64);
        match work as f64 / steps {
            advance if advance < LAST_ROUND => self.position + (1.0 - self.position) * advance,
            _ => 1.0,
        }
    }
}
