//! What the optimiser does to the parts outside its rounds: it sets them up, and narrows them.

use super::{Context, Optimiser, Search};
use crate::Stage;
use crate::engine::alternatives::{Pool, enumerate};
use crate::engine::core::Core;
use crate::engine::narrow::{narrow, pin_input_users, separate};
use crate::engine::part::Part;
use crate::engine::search::{area_flow, combine, fill_budgets};
use crate::engine::view::Instance;

/// Finds the parts, and gives each a better term and a first bound.
pub(super) fn set_up(optimiser: Optimiser, search: &mut Search) {
    let (instance, context, observer) = (optimiser.instance, optimiser.context, optimiser.observer);
    replace_parts(&mut search.core, context, |part| {
        settle_by_listing(part, context)
    });
    search.take_term(instance);
    if search.is_proved() || (optimiser.stop)() {
        return;
    }
    observer(Stage::Bound, &search.best);
    let is_reduced = search.is_reduced;
    search.timed(Stage::Bound, |core| {
        reduce_further(instance, core, is_reduced, context)
    });
    observer(Stage::Search, &search.best);
    search.timed(Stage::Search, |core| start_parts(core, optimiser));
    narrow_parts(optimiser, search);
}

/// The bound is weak under constraints, so a tiny part that has some is settled by listing its terms.
fn settle_by_listing(mut part: Part, context: Context) -> Core {
    if part.constraints.is_empty() || part.graph.node_count() > context.tuning.listed_nodes {
        return part.into();
    }
    let mut pool = Pool::new(&part.graph, part.term.clone(), false, 1, 1);
    enumerate(part.view(), &mut pool, &|| false);
    if !pool.is_proved() {
        return part.into();
    }
    part.offer(pool.terms.remove(0));
    Core::retired(part)
}

/// The first reductions were quick, if there were any. The bound gains much from finishing them.
fn reduce_further(instance: Instance, core: &mut Core, is_reduced: bool, context: Context) {
    let (input, tuning) = (instance.graph, context.tuning);
    if is_reduced && core.size() >= tuning.small_size {
        let parts = core.parts.drain(..);
        core.parts = Vec::from_iter(parts.flat_map(|part| separate(part, tuning, context.threads)));
    } else if is_reduced
        && input.size() < tuning.small_size
        && let [part] = &mut core.parts[..]
        && part.constraints.is_empty()
    {
        pin_input_users(part, input, &core.settled, tuning);
    }
    replace_parts(core, context, |part| {
        let is_worth_it = !is_reduced || part.size() < tuning.small_size;
        if is_worth_it && context.clock.has_time_to_reduce(part.size()) {
            narrow(part, |_| true, tuning)
        } else {
            part.into()
        }
    });
}

fn start_parts(core: &mut Core, Optimiser { context, stop, .. }: Optimiser) {
    let threads = context.threads_for(core.size());
    let inner = threads.at_most(threads.count() / core.parts.len().max(1));
    threads.map(&mut core.parts, |part| {
        if part.is_proved() || stop() {
            return;
        }
        if !part.constraints.budgets().is_empty() {
            let (term, prices) = fill_budgets(part.view(), stop);
            part.offer(term);
            part.dual.prices = prices;
        }
        let (term, ()) = part.with_dual(|dual, view| {
            let by_area_flow = || Some(combine(view, &area_flow(view, stop)?));
            inner.join(by_area_flow, || dual.start(view, context.tuning, stop))
        });
        if let Some(term) = term {
            part.offer(term);
        }
    });
}

/// Settles the parts that are proved, and narrows those whose bound rules out enough.
pub(super) fn narrow_parts(optimiser: Optimiser, search: &mut Search) {
    let (instance, context, observer) = (optimiser.instance, optimiser.context, optimiser.observer);
    let mut size = usize::MAX;
    loop {
        search.take_term(instance);
        search.take_bound();
        observer(Stage::Bound, &search.best);
        if search.core.size() >= size || search.is_proved() {
            return;
        }
        size = search.core.size();
        search.timed(Stage::Bound, |core| {
            replace_parts(core, context, |part| narrow_part(part, optimiser))
        });
    }
}

fn narrow_part(part: Part, Optimiser { context, stop, .. }: Optimiser) -> Core {
    let Context { tuning, clock, .. } = context;
    if part.is_proved() {
        return Core::retired(part);
    }
    let keep = part.survivors();
    let ruled_out = keep.iter().filter(|&&kept| !kept).count();
    let is_worth_it = ruled_out as f64 >= tuning.narrowing * keep.len() as f64;
    if !is_worth_it || !clock.has_time_to_reduce(part.size()) {
        return part.into();
    }
    let mut core = narrow(part, |node| keep[node], tuning);
    for part in core.parts.iter_mut().filter(|part| !part.is_proved()) {
        part.with_dual(|dual, view| dual.start(view, tuning, stop));
    }
    core
}

fn replace_parts(core: &mut Core, context: Context, change: impl Fn(Part) -> Core + Sync) {
    let threads = context.threads_for(core.size());
    for rest in threads.map(std::mem::take(&mut core.parts), change) {
        core.absorb(rest);
    }
}
