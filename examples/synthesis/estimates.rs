//! Estimates of each literal's area flow and arrival. They decide which cuts and cells are kept.

use crate::library::{Cell, Library, Pins};
use crate::network::{Literal, Network};

/// The part of the e-graph's ANDs on a signal that a circuit is expected to use.
const USED_ANDS: f64 = 0.1;

pub struct Estimates<'a> {
    network: &'a Network,
    inverter: &'a Cell,
    /// For each signal and its complement, the least area flow divided among the likely users.
    shares: Vec<[f64; 2]>,
    /// For each signal and its complement, the earliest arrival.
    arrivals: Vec<[f64; 2]>,
}

impl<'a> Estimates<'a> {
    /// Knows only the inputs. All other estimates are infinite.
    pub fn new(network: &'a Network, library: &'a Library) -> Self {
        let unknown = vec![[f64::INFINITY; 2]; network.signals.len()];
        let mut estimates = Self {
            network,
            inverter: &library[library.inverter],
            shares: unknown.clone(),
            arrivals: unknown,
        };
        for (index, signal) in network.signals.iter().enumerate() {
            if let Some(negated) = signal.input {
                estimates.lower((index, negated), 0.0, 0.0);
            }
        }
        estimates
    }

    /// Notes a way to make a literal, and so its complement with an inverter.
    pub fn lower(&mut self, (signal, negated): Literal, flow: f64, arrival: f64) {
        let share = flow / self.users((signal, negated));
        let inverted_share = (flow + self.inverter.area) / self.users((signal, !negated));
        let inverted_arrival = arrival + self.inverter.delays[0];
        for (phase, share, arrival) in [
            (usize::from(negated), share, arrival),
            (usize::from(!negated), inverted_share, inverted_arrival),
        ] {
            self.shares[signal][phase] = self.shares[signal][phase].min(share);
            self.arrivals[signal][phase] = self.arrivals[signal][phase].min(arrival);
        }
    }

    /// Among how many users a literal's area is likely to be divided.
    fn users(&self, (signal, negated): Literal) -> f64 {
        let signal = &self.network.signals[signal];
        let gates = signal.fanout.max(1) as f64;
        let expected = gates.max(signal.users.len() as f64 * USED_ANDS);
        // The phase that the last round built is the likelier one to be shared again.
        expected + signal.pins[usize::from(negated)] as f64
    }

    /// The smaller share of a signal and its complement.
    pub fn least_share(&self, signal: usize) -> f64 {
        self.shares[signal][0].min(self.shares[signal][1])
    }

    /// The area flow of a cell: its own area, and the share of each literal that it reads.
    pub fn flow(&self, cell: &Cell, pins: &[Literal]) -> f64 {
        let shares = pins
            .iter()
            .map(|&(signal, negated)| self.shares[signal][usize::from(negated)]);
        cell.area + shares.sum::<f64>()
    }

    /// No order of `pins` lets the cell arrive before this.
    pub fn arrival_bound(&self, cell: &Cell, pins: &[Literal]) -> f64 {
        let times = pins.iter().zip(&cell.least_delays);
        times
            .map(|(&pin, delay)| self.arrival(pin) + delay)
            .fold(0.0, f64::max)
    }

    fn arrival(&self, (signal, negated): Literal) -> f64 {
        self.arrivals[signal][usize::from(negated)]
    }

    /// The order of `pins` that gives the late signals the fast pins, and the cell's arrival then.
    /// Adding every order would multiply the e-graph by up to 720.
    pub fn fastest_order(&self, cell: &Cell, pins: &[Literal]) -> (Pins, f64) {
        let timed = cell.symmetries.iter().map(|order| {
            let times = order.iter().zip(&cell.delays);
            let times = times.map(|(&pin, delay)| self.arrival(pins[pin]) + delay);
            // The sum of squares breaks ties, so that the other pins are in a good order too.
            let squares: f64 = times.clone().map(|time| time * time).sum();
            (times.fold(0.0, f64::max), squares, order)
        });
        let fastest = timed.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let (arrival, _, order) = fastest.expect("the pins' own order is a symmetry");
        (order.iter().map(|&pin| pins[pin]).collect(), arrival)
    }
}
