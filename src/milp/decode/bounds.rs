//! What the maps and the solvers' bounds prove about the best extraction.

use super::candidate::Candidate;
use crate::graph::precision;
use crate::milp::map::Map;

/// A solution that has a map.
pub(super) struct Entry<'a> {
    pub report: usize,
    pub map: &'a Map,
    /// The solver's bound, made safe, as a core cost.
    pub bound: Option<f64>,
    /// It is a term of the map's graph, or has a bound.
    pub is_usable: bool,
    pub is_finished: bool,
    pub is_from_cbc: bool,
}

#[derive(Default)]
pub(super) struct Bounds {
    pub input: Option<f64>,
    pub optimal: bool,
    /// Holds for the pruned model that the best extraction came from.
    pub pruned: Option<f64>,
}

impl Bounds {
    pub fn add_stored(&mut self, map: &Map, best: &Candidate) {
        self.optimal |= map.record.optimal;
        if let Some(bound) = map.record.core_bound {
            self.add_input(map, bound, best);
        }
    }

    /// The error says why the solver's bound was not taken.
    pub fn add_solved(&mut self, entry: &Entry, best: &Candidate) -> Result<(), &'static str> {
        let (map, Some(bound)) = (entry.map, entry.bound) else {
            return Ok(());
        };
        if map.is_model_unsound {
            return Err(
                "may be wrong, because an earlier version of eboost wrote this model with \
                 coefficients too large for a solver's tolerances; for a proof, compile again",
            );
        }
        if map.misleads_cbc && entry.is_from_cbc {
            return Err(
                "may be wrong, because CBC has given false proofs under a budget as an earlier \
                 version of eboost wrote and ran it; for a proof, compile again",
            );
        }
        let (record, own) = (&map.record, std::ptr::eq(map, best.map));
        // A pruned model need not have the best extraction, but has its own incumbent.
        let known = match record.pruned && !own {
            true => record.incumbent_core_cost,
            false => best.core_cost(map),
        };
        if precision::exceeds(bound, known) {
            return Err("is above the cost of a known extraction");
        }
        if !record.pruned {
            self.add_input(map, bound, best);
        } else if own {
            let met = record.scale.precision.meets(bound, known);
            raise(
                &mut self.pruned,
                if met {
                    best.cost
                } else {
                    bound + record.offset
                },
            );
        }
        Ok(())
    }

    fn add_input(&mut self, map: &Map, core_bound: f64, best: &Candidate) {
        self.optimal |= map.record.precision.meets(core_bound, best.core_cost(map));
        raise(
            &mut self.input,
            precision::lower_by(core_bound, -map.record.offset),
        );
    }
}

fn raise(bound: &mut Option<f64>, to: f64) {
    *bound = Some(bound.map_or(to, |bound| bound.max(to)));
}
