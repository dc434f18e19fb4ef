//! The engine's rounds and the solver's neighbourhoods, in turns.

use std::time::{Duration, Instant};

use super::mip::Notes;
use super::neighbourhood::Neighbourhoods;
use crate::graph::{Stop, Threads};
use crate::run::context::Context;
use crate::run::improve::Improver;
use crate::run::incumbent::Incumbent;
use crate::run::monitor::Step;
use crate::{Stage, Theta};

/// Neighbourhoods pay less often than the engine, so their fruitless time counts this many times.
const NEIGHBOURHOOD_WEIGHT: u32 = 5;

pub(super) struct Heuristics<'a, 'b> {
    pub improver: &'b mut Improver<'a>,
    /// Starting an outside solver takes longer than solving a neighbourhood.
    neighbourhoods: Option<Neighbourhoods<'b>>,
    /// The engine's time until the next turn of the neighbourhoods.
    credit: Duration,
    context: Context<'b>,
}

impl<'a, 'b> Heuristics<'a, 'b> {
    pub fn new(context: Context<'b>, improver: &'b mut Improver<'a>) -> Self {
        let settings = context.settings;
        let has_neighbourhoods =
            settings.theta == Theta::Auto && eboost_solvers::in_process(settings.solver);
        Self {
            improver,
            neighbourhoods: has_neighbourhoods.then(|| Neighbourhoods::new(settings)),
            credit: Duration::from_secs(1),
            context,
        }
    }

    /// One round or turn within `time`. False if there was no time for it.
    pub fn turn(
        &mut self,
        best: &mut Incumbent,
        threads: Threads,
        time: Duration,
        notes: &mut Notes,
        stop: Stop,
    ) -> bool {
        let monitor = self.context.monitor;
        let (began, late) = (Instant::now(), monitor.stop_before(Step::WRAP_UP));
        let stop = || stop() || late() || began.elapsed() >= time;
        if stop() || best.is_done(None) || !monitor.has_time_for(Step::SET_UP) {
            return false;
        }
        match &mut self.neighbourhoods {
            Some(neighbourhoods) if self.credit.is_zero() && notes.is_sound() => {
                let turn = || neighbourhoods.turn(&mut best.core.parts, threads, notes, &stop);
                let has_gained = monitor.stage(Stage::Neighbourhoods, turn);
                self.credit = began.elapsed() * if has_gained { 1 } else { NEIGHBOURHOOD_WEIGHT };
                best.take_term(self.context);
                best.report(Stage::Neighbourhoods, monitor);
            }
            _ => {
                self.improver.use_threads(threads.count());
                self.improver.round(best, Some(time), &stop);
                self.credit = self.credit.saturating_sub(began.elapsed());
            }
        }
        true
    }
}
