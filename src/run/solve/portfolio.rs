//! Shares the time of a solve between the solver and the heuristics.

use std::time::{Duration, Instant};

use super::job::Job;
use super::mip::Notes;
use super::neighbourhood::Neighbourhoods;
use super::stint::{Standing, Stint};
use crate::graph::Threads;
use crate::graph::exact::Exact;
use crate::run::improve::Improver;
use crate::run::incumbent::Incumbent;
use crate::run::monitor::{Monitor, Step};
use crate::run::pipeline::Run;
use crate::{Settings, Stage, Theta};

/// A solver gets nowhere on a model with more nodes than this for each second that it has.
const NODES_PER_SECOND: f64 = 3000.0;

/// An outside solver may take this long to start and to read its model.
const STARTING_TIME: Duration = Duration::from_secs(2);

/// Many proofs are quick, so the solver first gets one part in this many of the time.
const GLANCE_SHARE: u32 = 15;

/// Between two stints, the heuristics get one part in this many of the time left.
const HEURISTICS_SHARE: u32 = 8;

/// Neighbourhoods pay less often than the engine, so their fruitless time counts this many times.
const NEIGHBOURHOOD_WEIGHT: u32 = 5;

/// The engine's rounds and the solver's neighbourhoods, in turns.
pub(super) struct Heuristics<'a> {
    improver: Improver<'a>,
    /// Starting an outside solver takes longer than solving a neighbourhood.
    neighbourhoods: Option<Neighbourhoods<'a>>,
    /// The engine's time until the next turn of the neighbourhoods.
    credit: Duration,
    monitor: &'a Monitor,
}

impl Heuristics<'_> {
    /// One round or turn within `time`. False if there was no time for it.
    pub fn turn(
        &mut self,
        best: &mut Incumbent,
        threads: Threads,
        time: Duration,
        notes: &mut Notes,
        stop: &(dyn Fn() -> bool + Sync),
    ) -> bool {
        let (began, late) = (Instant::now(), self.monitor.stop_before(Step::WRAP_UP));
        let stop = || stop() || late() || began.elapsed() >= time;
        if stop() || best.is_proved() || !self.monitor.has_time_for(Step::SET_UP) {
            return false;
        }
        match &mut self.neighbourhoods {
            Some(neighbourhoods) if self.credit.is_zero() && notes.is_sound() => {
                let turn = || neighbourhoods.turn(&mut best.parts, threads, notes, &stop);
                let weight = if self.monitor.stage(Stage::Neighbourhoods, turn) {
                    1
                } else {
                    NEIGHBOURHOOD_WEIGHT
                };
                self.credit = began.elapsed() * weight;
                best.publish(Stage::Neighbourhoods, self.monitor);
            }
            _ => {
                self.improver.threads = threads;
                self.improver.round(best, Some(time), &stop);
                self.credit = self.credit.saturating_sub(began.elapsed());
            }
        }
        true
    }
}

pub(super) fn run(
    run: &Run,
    best: &mut Incumbent,
    improver: Option<Improver>,
    settings: &Settings,
) -> Notes {
    let (monitor, threads) = (&run.monitor, Threads::of(settings));
    let in_process = eboost_solvers::in_process(settings.solver);
    let is_automatic = settings.theta == Theta::Auto;
    let mut heuristics = improver.map(|improver| Heuristics {
        improver,
        neighbourhoods: (is_automatic && in_process).then(|| Neighbourhoods::new(settings)),
        credit: Duration::from_secs(1),
        monitor,
    });
    let remaining = || monitor.clock.remaining().unwrap_or(Duration::MAX / 2);
    let mut notes = Notes::default();
    for stints in 0.. {
        if best.is_done(settings.gap) || !notes.is_sound() || !monitor.has_time_for(Step::SET_UP) {
            break;
        }
        let is_only = !is_automatic || heuristics.is_none();
        let time = match stints {
            _ if is_only => remaining(),
            0 => remaining() / GLANCE_SHARE,
            _ if in_process && best.parts.len() > threads.count() => remaining() / 2,
            _ => remaining(),
        };
        let jobs = jobs(run, best, settings, (!is_only).then_some(time));
        if !jobs.is_empty() {
            let stint = Stint {
                jobs: &jobs,
                settings,
                monitor,
                time,
            };
            let standings = stint.run(best, heuristics.as_mut(), &mut notes);
            settle(run, best, &jobs, &standings, settings, &mut notes);
        }
        let is_over = is_only || notes.exhausted || !notes.is_sound();
        let Some(heuristics) = heuristics.as_mut().filter(|_| !is_over) else {
            break;
        };
        // Where the solver is out of reach, one long cycle of the bound does best.
        let is_last =
            stints > 0 && jobs.is_empty() || !is_within_reach(best, settings, remaining());
        let (began, time) = (
            Instant::now(),
            remaining() / if is_last { 1 } else { HEURISTICS_SHARE },
        );
        heuristics.improver.tidy(best);
        while !best.is_done(settings.gap)
            && heuristics.turn(
                best,
                threads,
                time.saturating_sub(began.elapsed()),
                &mut notes,
                &|| false,
            )
        {
            heuristics.improver.tidy(best);
        }
    }
    notes
}

fn is_within_reach(best: &Incumbent, settings: &Settings, time: Duration) -> bool {
    !reachable(best, settings, Some(time)).is_empty()
}

/// The open parts that a solver can hope to prove in `time`, smallest first.
fn reachable(best: &Incumbent, settings: &Settings, time: Option<Duration>) -> Vec<usize> {
    let nodes = |&at: &usize| best.parts[at].graph.node_count();
    let mut open: Vec<usize> = (0..best.parts.len())
        .filter(|&at| !best.parts[at].is_proved())
        .collect();
    open.sort_by_key(nodes);
    if let Some(time) = time {
        let starts = eboost_solvers::in_process(settings.solver) || time >= STARTING_TIME;
        let mut room = NODES_PER_SECOND * time.as_secs_f64();
        open.retain(|at| {
            room -= nodes(at) as f64;
            starts && room >= 0.0
        });
    }
    open
}

/// Built-in SCIP gets each part by itself. An outside solver is slow to start, and gets them all.
fn jobs(run: &Run, best: &Incumbent, settings: &Settings, time: Option<Duration>) -> Vec<Job> {
    let open = reachable(best, settings, time);
    let theta = match settings.theta {
        Theta::Fixed(theta) => Some(theta),
        _ => None,
    };
    let size = if eboost_solvers::in_process(settings.solver) && theta.is_none() {
        1
    } else {
        open.len().max(1)
    };
    let total = best.totals();
    open.chunks(size)
        .map(|members| Job::new(run, best, &total, members.to_vec(), theta))
        .collect()
}

/// Takes the parts that the solver has proved out of the problem.
fn settle(
    run: &Run,
    best: &mut Incumbent,
    jobs: &[Job],
    standings: &[Standing],
    settings: &Settings,
    notes: &mut Notes,
) {
    let (mut proved, mut exhausted) = (vec![false; best.parts.len()], 0);
    for (job, standing) in jobs.iter().zip(standings) {
        if let (Theta::Fixed(_), Some(bound)) = (settings.theta, standing.bound) {
            let own = job
                .parts(best)
                .fold(Exact::default(), |sum, part| sum.plus(&part.cost()));
            notes.model_bound = Some(best.cost().minus(&own).plus(&bound.into()).nearest());
        }
        if job.parts(best).all(|part| part.is_proved()) {
            continue;
        } else if standing
            .bound
            .is_some_and(|bound| job.is_proved_by(bound, best))
        {
            job.members.iter().for_each(|&at| proved[at] = true);
            best.rests_on_solver = true;
        } else if standing.exhausted && !job.is_pruned {
            exhausted += job.members.len();
        }
    }
    for (part, proved) in std::mem::take(&mut best.parts).into_iter().zip(proved) {
        let remains = if proved || part.is_proved() {
            part.retire()
        } else {
            part.into()
        };
        best.absorb(&run.problem.graph, remains);
    }
    notes.exhausted = exhausted > 0 && exhausted >= best.parts.len();
    if best.rests_on_solver {
        best.add_up_bounds();
    }
    best.publish(Stage::Proof, &run.monitor);
}
