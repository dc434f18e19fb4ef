//! In tests, counts every node and edge that this thread looks at, whether or not the code that
//! looks charges for it. Tests of time use these steps, which are the same on every machine.

#[cfg(not(test))]
#[inline(always)]
pub(crate) fn count(_steps: usize) {}

#[cfg(test)]
pub(crate) use self::meter::{Meter, count, is_past_limit};

#[cfg(test)]
mod meter {
    use std::cell::Cell;

    thread_local! {
        static SINCE_LOOK: Cell<usize> = const { Cell::new(0) };
        static METER: Cell<Option<Meter>> = const { Cell::new(None) };
    }

    #[derive(Clone, Copy, Debug, Default)]
    pub(crate) struct Meter {
        limit: usize,
        pub total: usize,
        /// The most steps between two looks at the clock.
        pub longest: usize,
    }

    impl Meter {
        /// Runs `work` with clocks that run out after `limit` steps.
        pub fn measure<T>(limit: usize, work: impl FnOnce() -> T) -> (T, Self) {
            SINCE_LOOK.set(0);
            METER.set(Some(Self {
                limit,
                ..Self::default()
            }));
            let outcome = work();
            is_past_limit();
            (outcome, METER.take().unwrap())
        }
    }

    pub(crate) fn count(steps: usize) {
        SINCE_LOOK.set(SINCE_LOOK.get() + steps);
    }

    /// A look at the clock.
    pub(crate) fn is_past_limit() -> bool {
        let Some(mut meter) = METER.get() else {
            return false;
        };
        let steps = SINCE_LOOK.take();
        meter.total += steps;
        meter.longest = meter.longest.max(steps);
        METER.set(Some(meter));
        meter.total >= meter.limit
    }
}
