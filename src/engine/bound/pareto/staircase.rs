//! The least cost by each time of arrival, for one use of the resources.

use crate::constraints::ticks::Tick;

/// A subterm. `T` says how it was made.
#[derive(Clone, Copy)]
pub(super) struct Point<T> {
    pub time: Tick,
    pub cost: i128,
    pub made: T,
}

/// Times rise and costs fall.
pub(super) type Staircase<T> = Vec<Point<T>>;

/// Adds a point that is no earlier than the others, unless it saves nothing.
#[inline]
fn extend<T>(stairs: &mut Staircase<T>, point: Point<T>) {
    if stairs.last().is_none_or(|last| point.cost < last.cost) {
        stairs.pop_if(|last| last.time == point.time);
        stairs.push(point);
    }
}

/// The best pairs of a point of `own` and one of `child`, which arrives after a `delay`. A pair has
/// the later time and both costs, and must be within the two limits.
#[inline]
pub(super) fn pairs<T: Copy>(
    own: &[Point<T>],
    (child, delay): (&[Point<T>], Tick),
    (latest, dearest): (Tick, i128),
    found: &mut Staircase<(T, T)>,
) {
    found.clear();
    let (mut at, mut below) = (0, 0);
    loop {
        let (a, b) = (own[at], child[below]);
        let (time, cost) = (a.time.max(b.time + delay), a.cost + b.cost);
        if time > latest {
            return;
        } else if cost <= dearest {
            extend(
                found,
                Point {
                    time,
                    cost,
                    made: (a.made, b.made),
                },
            );
        }
        match (own.get(at + 1), child.get(below + 1)) {
            (None, None) => return,
            (Some(a), Some(b)) if b.time + delay < a.time => below += 1,
            (Some(_), _) => at += 1,
            (None, Some(_)) => below += 1,
        }
    }
}

/// The best points of both. Of two equal points, that of `first` stays.
#[inline]
pub(super) fn lower_envelope<T: Copy>(
    first: &[Point<T>],
    second: &[Point<T>],
    found: &mut Staircase<T>,
) {
    found.clear();
    let mut rest = second.iter().peekable();
    for &point in first {
        while let Some(&earlier) = rest.next_if(|other| other.time < point.time) {
            extend(found, earlier);
        }
        extend(found, point);
    }
    rest.for_each(|&point| extend(found, point));
}

/// Drops the points that one of `others` is no later and no dearer than.
pub(super) fn drop_dominated<T>(stairs: &mut Staircase<T>, others: &[Point<T>]) {
    let mut earlier = 0;
    stairs.retain(|point| {
        earlier += others[earlier..]
            .iter()
            .take_while(|other| other.time <= point.time)
            .count();
        earlier == 0 || point.cost < others[earlier - 1].cost
    });
}
