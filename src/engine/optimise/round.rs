//! One round: each method takes a turn on each open part, as tasks that any thread can take.

use std::time::{Duration, Instant};

use fastrand::Rng;
use parking_lot::Mutex;

use super::gains::Gains;
use super::{Context, Optimiser, Round, Search};
use crate::Stage;
use crate::engine::methods::{Findings, Method, Turn};
use crate::engine::part::Part;
use crate::graph::verify::{Term, verify};
use crate::tuning::work::NODES_PER_THREAD;

/// Passing a term up takes a pass over the whole instance. So within a round it waits this long.
const REPORT_INTERVAL: Duration = Duration::from_millis(100);

/// What a method's turn has taken and gained.
#[derive(Clone, Copy, Default)]
struct Account {
    /// In steps.
    given: f64,
    taken: f64,
    time: Duration,
    gain: f64,
}

pub(super) fn run(mut optimiser: Optimiser, search: &mut Search, round: Round) {
    let began = Instant::now();
    optimiser.context.threads = optimiser.context.threads_for(search.core.size());
    let (context, observer) = (optimiser.context, optimiser.observer);
    let found = take_turns(optimiser, search, round);

    let parts = search.core.parts.iter_mut().zip(found);
    let accounts = context.threads.map(parts, |(part, found)| {
        let (found, mut accounts): (Vec<Findings>, Vec<Account>) = found.into_iter().unzip();
        let gains = Findings::give_all(found, part, context, optimiser.stop);
        (accounts.iter_mut().zip(gains)).for_each(|(account, gain)| account.gain = gain);
        accounts
    });
    let mut busy = Vec::new();
    for (at, method) in context.methods.iter().enumerate() {
        let own = || accounts.iter().map(|of_part| of_part[at]);
        let total = |figure: fn(Account) -> f64| own().map(figure).sum::<f64>();
        let (given, taken, gain) = (total(|a| a.given), total(|a| a.taken), total(|a| a.gain));
        if taken + gain > 0.0 {
            search.gains.add(method.name(), given, taken, gain);
        }
        search.steps += taken;
        busy.push(own().map(|account| account.time).sum::<Duration>());
    }

    // The methods ran side by side, so each stage gets its share of the round's time.
    let (all, elapsed) = (busy.iter().sum(), began.elapsed());
    let mut stage = Stage::Search;
    for (method, busy) in context.methods.iter().zip(busy) {
        if !busy.is_zero() {
            let time = elapsed.mul_f64(busy.div_duration_f64(all));
            search.timings.add(method.stage(), time);
            stage = method.stage();
        }
    }
    search.take_term(optimiser.instance);
    search.take_solver_bound();
    observer(stage, &search.best);
    if round.steps > 0.0 {
        search.take_bound();
        observer(Stage::Bound, &search.best);
    }
}

/// For each part, what each method has found.
fn take_turns(
    optimiser: Optimiser,
    search: &mut Search,
    round: Round,
) -> Vec<Vec<(Findings, Account)>> {
    let (instance, context) = (optimiser.instance, optimiser.context);
    let (methods, tuning, threads) = (context.methods, context.tuning, context.threads);
    let mut rng = Rng::with_seed(context.seed ^ Rng::with_seed(round.number as u64).u64(..));
    let seeds = Vec::from_iter(search.core.parts.iter().map(|_| rng.u64(..)));
    let partitions = threads.map(search.core.parts.iter_mut().zip(&seeds), |(part, &seed)| {
        let scale = round.scale.min(tuning.region_growth);
        (round.steps > 0.0).then(|| part.partition(tuning, scale, seed))?
    });

    let (core, best, gains) = (&search.core, &search.best, &search.gains);
    let last_report = Mutex::new(Instant::now());
    let report = |stage: Stage, part: &Part, term: &dyn Fn() -> Term| {
        if last_report.lock().elapsed() < REPORT_INTERVAL {
            return;
        }
        let (graph, mut better) = (instance.graph, best.clone());
        let mut chosen = core.selection(graph);
        (part.lift(&term())).for_each(|node| chosen.set(graph.class_of(node), node));
        if verify(graph, &chosen).is_ok_and(|term| better.offer_term(instance, term)) {
            (optimiser.observer)(stage, &better);
        }
        *last_report.lock() = Instant::now();
    };

    let open = |part: &Part| f64::from(!part.is_proved()) * part.weight(tuning);
    let weights = Vec::from_iter(core.parts.iter().map(open));
    let total: f64 = weights.iter().sum();
    let tasks = threads.map(0..core.parts.len(), |at| {
        let (part, portion) = (&core.parts[at], weights[at] / total);
        let shares = shares(part, context, round, gains);
        let mut rng = Rng::with_seed(seeds[at]);
        let seeds = methods.iter().map(|_| rng.u64(..));
        let turns = Vec::from_iter(methods.iter().zip(shares).zip(seeds).enumerate());
        let threads = threads.at_most(part.graph.node_count() / NODES_PER_THREAD);
        let tasks = threads.map(turns, |(index, ((&method, share), seed))| {
            let turn = Turn {
                part,
                round,
                steps: round.steps * portion * share,
                portion,
                share,
                has_stalled: gains.has_stalled(method.name()),
                partition: partitions[at].as_ref(),
                seed,
                context,
                stop: optimiser.stop,
                report: &report,
            };
            let is_resting = method.may_rest() && gains.is_resting(method.name());
            let tasks = (portion * share > 0.0 && !is_resting).then(|| method.tasks(turn));
            Vec::from_iter(tasks.into_iter().flatten().map(|task| (at, index, task)))
        });
        Vec::from_iter(tasks.into_iter().flatten())
    });

    // The longest first, so that the threads end together.
    let mut tasks = Vec::from_iter(tasks.into_iter().flatten());
    tasks.sort_by(|a, b| b.2.steps.total_cmp(&a.2.steps));
    let done = threads.map(tasks, |(at, index, task)| {
        let began = Instant::now();
        (at, index, task.steps, (task.run)(), began.elapsed())
    });
    let for_each_method = |_| Vec::from_iter(methods.iter().map(|_| Default::default()));
    let mut found: Vec<Vec<(Findings, Account)>> = core.parts.iter().map(for_each_method).collect();
    for (at, index, given, own, time) in done {
        let (found, account) = &mut found[at][index];
        account.taken += own.steps;
        found.append(own);
        account.given += given;
        account.time += time;
    }
    found
}

/// The fraction of a part's steps that each method gets.
fn shares(part: &Part, context: Context, round: Round, gains: &Gains) -> Vec<f64> {
    let without = &context.tuning.without;
    let claim = |method: &&dyn Method| {
        let is_off = without.iter().any(|name| name == method.name());
        if is_off || round.steps == 0.0 && method.threads_held() == 0 {
            return 0.0;
        }
        gains.claim(method.name(), method.weight(part, round, context.tuning))
    };
    let claims = Vec::from_iter(context.methods.iter().map(claim));
    let total = claims.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    claims.into_iter().map(|claim| claim / total).collect()
}
