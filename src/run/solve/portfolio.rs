//! Shares the time of a solve between the solver and the heuristics.

use std::time::Duration;

use super::attempt::{Attempt, JobState};
use super::job::Job;
use super::mip::Notes;
use crate::engine::core::Core;
use crate::graph::exact::Exact;
use crate::run::context::Context;
use crate::run::improve::Improver;
use crate::run::incumbent::Incumbent;
use crate::run::monitor::Step;
use crate::{Settings, Stage, Theta};

/// A solver gets nowhere on a model with more nodes than this for each second that it has.
const NODES_PER_SECOND: f64 = 3000.0;

/// An outside solver may take this long to start and to read its model.
const STARTING_TIME: Duration = Duration::from_secs(2);

/// Many proofs are quick, so the solver first gets one part in this many of the time.
const GLANCE_SHARE: u32 = 15;

/// Between two attempts, the heuristics get one part in this many of the time left.
const HEURISTICS_SHARE: u32 = 8;

pub(super) fn run(
    context: Context,
    best: &mut Incumbent,
    mut improver: Option<&mut Improver>,
    notes: &mut Notes,
) {
    let Context {
        settings,
        monitor,
        threads,
        ..
    } = context;
    let in_process = eboost_solvers::in_process(settings.solver);
    let is_automatic = settings.theta == Theta::Auto;
    let remaining = || monitor.clock.remaining().unwrap_or(Duration::MAX / 2);
    for attempts in 0.. {
        if best.is_done(settings.gap) || !notes.is_sound() || !monitor.has_time_for(Step::SET_UP) {
            break;
        }
        let is_only = !is_automatic || improver.is_none();
        let time = match attempts {
            _ if is_only => remaining(),
            0 => remaining() / GLANCE_SHARE,
            _ if in_process && best.core.parts.len() > threads.count() => remaining() / 2,
            _ => remaining(),
        };
        let jobs = jobs(context, best, (!is_only).then_some(time));
        if !jobs.is_empty() {
            let attempt = Attempt {
                jobs: &jobs,
                context,
                time,
            };
            let states = attempt.run(best, improver.as_deref_mut(), notes);
            settle(context, best, &jobs, &states, notes);
        }
        let is_over = is_only || notes.exhausted || !notes.is_sound();
        let Some(improver) = improver.as_mut().filter(|_| !is_over) else {
            break;
        };
        // Where the solver is out of reach, one long cycle of the bound does best.
        let is_out_of_reach = reachable(best, settings, Some(remaining())).is_empty();
        let is_last = is_out_of_reach || attempts > 0 && jobs.is_empty();
        let time = remaining() / if is_last { 1 } else { HEURISTICS_SHARE };
        improver.use_threads(threads.count());
        improver.tidy(best);
        improver.run(best, Some(time));
    }
}

/// The open parts that a solver can hope to prove in `time`, smallest first.
fn reachable(best: &Incumbent, settings: &Settings, time: Option<Duration>) -> Vec<usize> {
    let nodes = |&at: &usize| best.core.parts[at].graph.node_count();
    let mut open: Vec<usize> = (0..best.core.parts.len())
        .filter(|&at| !best.core.parts[at].is_proved())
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
fn jobs(
    Context {
        input, settings, ..
    }: Context,
    best: &Incumbent,
    time: Option<Duration>,
) -> Vec<Job> {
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
    let precision = best.precision();
    open.chunks(size)
        .map(|members| Job::new(input, best, &precision, members.to_vec(), theta))
        .collect()
}

/// Takes the parts that the solver has proved out of the problem.
fn settle(
    context: Context,
    best: &mut Incumbent,
    jobs: &[Job],
    states: &[JobState],
    notes: &mut Notes,
) {
    let (mut proved, mut exhausted) = (vec![false; best.core.parts.len()], 0);
    for (job, state) in jobs.iter().zip(states) {
        if let (Theta::Fixed(_), Some(bound)) = (context.settings.theta, state.bound) {
            let own = job
                .parts(best)
                .fold(Exact::default(), |sum, part| sum.plus(&part.cost()));
            notes.model_bound = Some(best.core.cost().minus(&own).plus(&bound.into()).nearest());
        }
        if job.parts(best).all(|part| part.is_proved()) {
            continue;
        } else if state
            .bound
            .is_some_and(|bound| job.is_proved_by(bound, best))
        {
            job.members.iter().for_each(|&at| proved[at] = true);
            best.rests_on_solver = true;
        } else if state.exhausted && !job.is_pruned {
            exhausted += job.members.len();
        }
    }
    for (part, proved) in std::mem::take(&mut best.core.parts).into_iter().zip(proved) {
        let remains = if proved || part.is_proved() {
            Core::retired(part)
        } else {
            part.into()
        };
        best.core.absorb(remains);
    }
    notes.exhausted = exhausted > 0 && exhausted >= best.core.parts.len();
    if best.rests_on_solver {
        best.take_bound();
    }
    best.take_term(context);
    best.report(Stage::Proof, context);
}
