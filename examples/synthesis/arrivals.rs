//! The earliest time at which cells can give each signal. It guides the choice of cuts and pins.

use crate::library::{Library, Match};
use crate::network::{Literal, Network};
use crate::truth::Truth;

pub struct Arrivals<'a> {
    library: &'a Library,
    /// For each signal and its complement. Infinite until a cell is known.
    times: Vec<[f64; 2]>,
}

impl<'a> Arrivals<'a> {
    /// Knows only the inputs.
    pub fn new(network: &Network, library: &'a Library) -> Self {
        let times = vec![[f64::INFINITY; 2]; network.signals.len()];
        let mut arrivals = Self { library, times };
        for (index, signal) in network.signals.iter().enumerate() {
            if let Some(negated) = signal.input {
                arrivals.lower((index, negated), 0.0);
            }
        }
        arrivals
    }

    /// Notes that a literal can arrive at `time`, and so its complement an inverter later.
    pub fn lower(&mut self, (signal, negated): Literal, time: f64) {
        let inverted = time + self.library[self.library.inverter].delays[0];
        for (negated, time) in [(negated, time), (!negated, inverted)] {
            let known = &mut self.times[signal][usize::from(negated)];
            *known = known.min(time);
        }
    }

    /// When the fastest cell gives a function of `leaves`.
    pub fn of_function(&self, truth: Truth, leaves: &[usize]) -> f64 {
        let ways = self.library.matches(truth).iter();
        let times = ways.map(|way| self.fastest(way, leaves).0);
        times.fold(f64::INFINITY, f64::min)
    }

    /// The order that gives the late leaves the fast pins. Adding every order would multiply the
    /// e-graph by up to 720.
    pub fn fastest_order<'m>(&self, way: &'m Match, leaves: &[usize]) -> &'m [usize] {
        self.fastest(way, leaves).1
    }

    fn fastest<'m>(&self, way: &'m Match, leaves: &[usize]) -> (f64, &'m [usize]) {
        let delays = &self.library[way.cell].delays;
        let timed = way.orders.iter().map(|order| {
            let at = |(signal, negated): Literal| self.times[signal][usize::from(negated)];
            let pins = way.pins(order, leaves).zip(delays);
            let times = pins.map(|(pin, delay)| at(pin) + delay);
            (times.fold(0.0, f64::max), order.as_slice())
        });
        let fastest = timed.min_by(|a, b| a.0.total_cmp(&b.0));
        fastest.expect("a match has an order")
    }
}
