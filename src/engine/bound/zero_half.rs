//! Zero-half cuts: add up some rows, halve the sum, and round it up.
//!
//! If the sum's right-hand side is odd, rounding gains a half. The cut loses half the slack of each
//! of its rows, and half the distance from 0 or 1 of each share whose coefficient is odd. So it is
//! violated if those *losses* add up to less than 1. Gaussian elimination modulo 2 looks for such
//! sums, by clearing the largest losses first.

use fastrand::Rng;
use smallvec::SmallVec;

use super::rows::Row;
use super::scaling::Scaling;
use crate::graph::NodeId;
use crate::meters::Stop;
use crate::tuning::bound::{
    CUT_WORK, ELIMINATION_WORK, LONGEST_SUM, LOSS_NOISE, LOSSES, STEEPEST, VIOLATION,
};
use crate::tuning::work::STEPS_PER_LOOK;

/// What makes a sum lose.
#[derive(Clone, Copy)]
enum Source {
    Node,
    Row(usize),
}

/// A sum of rows, modulo 2.
#[derive(Clone, Default)]
struct Sum {
    /// Its rows, and its nodes with an odd coefficient, as rising places in the order of elimination.
    places: SmallVec<[u32; 8]>,
    is_odd: bool,
    loss: f32,
    /// The place of its best form so far among the proposals.
    proposed: Option<usize>,
}

struct System {
    /// In the order of elimination, each with its loss.
    sources: Vec<Source>,
    losses: Vec<f32>,
    /// For each place, the sums that begin with it.
    sums: Vec<Vec<Sum>>,
}

/// Adds violated cuts.
pub(super) fn separate(lp: &mut Scaling, rng: &mut Rng, stop: Stop) {
    // New landmarks have left the other rows less than tight.
    lp.sweep();
    lp.sweep();
    let mut system = System::new(lp, rng);
    let mut proposals = system.eliminate(&mut lp.work, stop);
    proposals.sort_by(|a, b| a.rank().total_cmp(&b.rank()));
    let until = lp.work + CUT_WORK.on(lp.rows.terms());
    let mut cut = Cut::default();
    for sum in proposals {
        if lp.work > until {
            break;
        }
        let rows = sum
            .places
            .iter()
            .filter_map(|&place| match system.sources[place as usize] {
                Source::Row(at) => Some(at),
                Source::Node => None,
            });
        // Earlier cuts have moved the shares, so this leaves out those that say the same.
        if let Some(row) = cut.of(rows, lp)
            && lp.slack(row) < -VIOLATION
            && lp.add(row)
        {
            lp.rows.last_mut().is_cut = true;
        }
    }
}

/// An odd coefficient of such a share is best rounded with the help of `share <= 1`.
fn is_near_one(share: f32) -> bool {
    share > 0.5
}

fn distance(share: f32) -> f32 {
    share.min(1.0 - share).max(0.0)
}

impl System {
    fn new(lp: &mut Scaling, rng: &mut Rng) -> Self {
        // Each source with its blurred loss and its loss.
        let mut all: Vec<(f32, f32, Source)> = Vec::new();
        let mut numbers = vec![u32::MAX; lp.shares.len()];
        let mut sums = Vec::new();
        for at in 0..lp.rows.len() {
            let row = lp.rows.get(at);
            let mut own_loss = lp.slack(row).max(0.0);
            if own_loss > LOSSES.1 {
                continue;
            }
            let mut sum = Sum {
                is_odd: row.least % 2 != 0,
                ..Sum::default()
            };
            for (node, _) in row.terms().filter(|(_, coefficient)| coefficient % 2 != 0) {
                let share = lp.shares[node];
                sum.is_odd ^= is_near_one(share);
                let loss = distance(share);
                if loss < LOSSES.0 {
                    own_loss += loss;
                    continue;
                }
                if numbers[node] == u32::MAX {
                    numbers[node] = all.len() as u32;
                    all.push((loss * (1.0 + LOSS_NOISE * rng.f32()), loss, Source::Node));
                }
                sum.places.push(numbers[node]);
            }
            if own_loss <= LOSSES.1 && !sum.places.is_empty() {
                sum.places.push(all.len() as u32);
                all.push((
                    own_loss * (1.0 + LOSS_NOISE * rng.f32()),
                    own_loss,
                    Source::Row(at),
                ));
                sums.push(sum);
            }
        }
        lp.work += 3 * lp.rows.terms() + 40 * all.len();

        let mut order = Vec::from_iter(0..all.len());
        order.sort_unstable_by(|&a, &b| all[b].0.total_cmp(&all[a].0));
        let mut places = vec![0; all.len()];
        order
            .iter()
            .zip(0..)
            .for_each(|(&number, place)| places[number] = place);
        let mut this = Self {
            sources: order.iter().map(|&number| all[number].2).collect(),
            losses: order.iter().map(|&number| all[number].1).collect(),
            sums: vec![Vec::new(); all.len()],
        };
        for mut sum in sums {
            sum.places
                .iter_mut()
                .for_each(|place| *place = places[*place as usize]);
            sum.places.sort_unstable();
            sum.places.dedup();
            sum.loss = sum
                .places
                .iter()
                .map(|&place| this.losses[place as usize])
                .sum();
            this.sums[sum.places[0] as usize].push(sum);
        }
        this
    }

    /// The sums that give a violated cut, each at its best.
    fn eliminate(&mut self, work: &mut usize, stop: Stop) -> Vec<Sum> {
        let mut proposals: Vec<Sum> = Vec::new();
        let mut next_look = *work;
        let until = *work + ELIMINATION_WORK * self.sums.len();
        for place in (0..self.sums.len()).take_while(|&place| self.losses[place] >= LOSSES.0) {
            if *work > next_look {
                if *work > until || stop() {
                    break;
                }
                next_look = *work + STEPS_PER_LOOK;
            }
            let mut sums = std::mem::take(&mut self.sums[place]);
            let lightest =
                (0..sums.len()).min_by(|&a, &b| sums[a].rank().total_cmp(&sums[b].rank()));
            let Some(pivot) = lightest.map(|at| sums.swap_remove(at)) else {
                continue;
            };
            for mut sum in sums {
                *work += 20 + 3 * (sum.places.len() + pivot.places.len());
                sum.add(&pivot, &self.losses);
                if sum.is_odd && sum.loss < 1.0 - 2.0 * VIOLATION {
                    match sum.proposed {
                        Some(at) if proposals[at].rank() <= sum.rank() => {}
                        Some(at) => proposals[at] = sum.clone(),
                        None => {
                            sum.proposed = Some(proposals.len());
                            proposals.push(sum.clone());
                        }
                    }
                }
                if (1..=LONGEST_SUM).contains(&sum.places.len()) {
                    self.sums[sum.places[0] as usize].push(sum);
                }
            }
        }
        proposals
    }
}

impl Sum {
    /// Lower is better. Of two cuts that are violated alike, the shorter raises the bound more.
    fn rank(&self) -> f32 {
        self.loss + 0.01 * self.places.len() as f32
    }

    fn add(&mut self, other: &Self, losses: &[f32]) {
        let (own, others) = (&self.places[..], &other.places[..]);
        let mut places = SmallVec::with_capacity(own.len() + others.len() - 2);
        let (mut a, mut b) = (0, 0);
        while a < own.len() && b < others.len() {
            let (x, y) = (own[a], others[b]);
            if x != y {
                places.push(x.min(y));
            }
            a += usize::from(x <= y);
            b += usize::from(y <= x);
        }
        places.extend_from_slice(&own[a..]);
        places.extend_from_slice(&others[b..]);
        self.loss = places
            .iter()
            .map(|&place: &u32| losses[place as usize])
            .sum();
        self.places = places;
        self.is_odd ^= other.is_odd;
    }
}

/// Room for a cut. It is worked out in integers from the rows alone, so it holds whichever they are.
#[derive(Default)]
struct Cut {
    terms: Vec<(NodeId, i32)>,
    plus: Vec<NodeId>,
    minus: Vec<NodeId>,
}

impl Cut {
    fn of(&mut self, rows: impl Iterator<Item = usize>, lp: &mut Scaling) -> Option<Row<'_>> {
        let mut least = 0;
        self.terms.clear();
        for row in rows.map(|at| lp.rows.get(at)) {
            least += row.least;
            self.terms.extend(row.terms());
        }
        lp.work += 12 * self.terms.len();
        self.terms.sort_unstable();
        self.plus.clear();
        self.minus.clear();
        for same in self.terms.chunk_by(|a, b| a.0 == b.0) {
            let node = same[0].0;
            let mut coefficient: i32 = same.iter().map(|term| term.1).sum();
            // This adds `-node >= -1` or `node >= 0` to the sum.
            if coefficient % 2 != 0 && is_near_one(lp.shares[node]) {
                (coefficient, least) = (coefficient - 1, least - 1);
            } else if coefficient % 2 != 0 {
                coefficient += 1;
            }
            let half = coefficient.abs() / 2;
            let side = if coefficient > 0 {
                &mut self.plus
            } else {
                &mut self.minus
            };
            if half > STEEPEST {
                return None;
            }
            side.extend(std::iter::repeat_n(node, half as usize));
        }
        let least = (least + 1).div_euclid(2);
        if least == 1 && self.minus.is_empty() {
            self.plus.dedup();
        }
        Some(Row::new(&self.plus, &self.minus, least))
    }
}
