//! One solution as an extraction of its map's e-graph.

use eboost_formats::{Solution, Status};

use crate::graph::exact::sum;
use crate::graph::verify::{Term, verify};
use crate::graph::{NodeId, Selection};
use crate::input::problem::Describer;
use crate::message::{listed, message};
use crate::milp::map::Map;
use crate::{Name, Setting, Verdict};

/// How far from 0 or 1 a choice may be. Solvers allow themselves 1e-5, and some print six digits.
const INTEGRALITY: f64 = 1e-3;

pub(super) struct Candidate<'a> {
    pub map: &'a Map,
    pub term: Term,
    pub cost: f64,
    /// The cost less that of the map's incumbent. Exact even where a huge common cost hides it.
    pub excess: f64,
}

impl<'a> Candidate<'a> {
    pub fn incumbent(map: &'a Map) -> Self {
        Self::new(map, map.incumbent.clone())
    }

    pub fn decode(map: &'a Map, solution: &Solution) -> Result<Self, Verdict> {
        let (egraph, graph) = (&map.egraph, &map.graph);
        let term = verify(graph, &selection(map, solution)?).map_err(|flaw| {
            let mut fault = Describer { egraph, graph }.describe(&flaw);
            if solution.is_presolved {
                fault.push(&message!(
                    "; this is SCIP's presolved solution, which can lack columns, so have SCIP \
                     `write solution` instead"
                ));
            }
            Verdict::Invalid(fault)
        })?;
        Ok(Self::new(map, term))
    }

    fn new(map: &'a Map, term: Term) -> Self {
        let graph = &map.graph;
        let mut change = vec![0.0; graph.node_count()];
        term.nodes().iter().for_each(|&node| change[node] += 1.0);
        map.incumbent
            .nodes()
            .iter()
            .for_each(|&node| change[node] -= 1.0);
        Self {
            map,
            cost: term.dag_cost(graph),
            excess: sum(graph.nodes().map(|node| change[node] * graph.costs[node])),
            term,
        }
    }

    pub fn beats(&self, other: &Self) -> bool {
        (self.cost, self.excess) < (other.cost, other.excess)
    }

    /// Its cost in the reduced graph of `map`, which is any map of the same problem.
    pub fn core_cost(&self, map: &Map) -> f64 {
        let start = |map: &Map| map.incumbent.dag_cost(&map.graph);
        sum([
            map.record.incumbent_core_cost,
            start(self.map) - start(map),
            self.excess,
        ])
    }
}

/// The map for a solution's model.
pub(super) fn map_of<'a>(maps: &'a [Map], solution: &Solution) -> Result<&'a Map, Verdict> {
    if let Some(obstacle) = solution.obstacle {
        return Err(Verdict::Obstructed(obstacle.to_string()));
    }
    match solution.status {
        Status::Infeasible => return Err(Verdict::Infeasible),
        _ if !solution.has_point() => return Err(Verdict::NoSolution),
        _ => {}
    }
    let Some(fingerprint) = solution.fingerprint else {
        return Err(Verdict::OtherModel(
            "it solves another model: it lacks the column one_... that holds a compiled model's \
             fingerprint, or has columns that eboost does not write"
                .into(),
        ));
    };
    let found = maps.iter().find(|map| map.fingerprint == fingerprint);
    found.ok_or_else(|| {
        let names = listed(maps.iter().map(|map| map.egraph.source.clone()), ", ");
        let problem = match maps {
            [] => format!("found no map for its model (fingerprint {fingerprint})"),
            _ => {
                format!("it solves another model (fingerprint {fingerprint}) than that of {names}")
            }
        };
        Verdict::OtherModel(message!(
            "{problem}; give {} the .eboost file that was compiled with that model",
            Setting::MAPS
        ))
    })
}

fn selection(map: &Map, solution: &Solution) -> Result<Selection, Verdict> {
    let mut chosen = Selection::empty(&map.graph);
    let mut selection = map.settled.clone();
    for &(column, value) in &solution.values {
        let Some(&Some(node)) = map.record.columns.get(column as usize) else {
            continue;
        };
        let node = NodeId(node);
        if value.abs() <= INTEGRALITY {
            continue;
        }
        let class = map.graph.class_of(node);
        let class_name = || Name::class(map.egraph.class_name(class));
        let node_name = |node| Name::node(map.egraph.node_name(node));
        if (value - 1.0).abs() > INTEGRALITY {
            return Err(Verdict::Invalid(message!(
                "node {} of class {} (column s{column}) has the value {value}, not 0 or 1",
                node_name(node),
                class_name()
            )));
        }
        if let Some(other) = chosen.get(class).filter(|&other| other != node) {
            return Err(Verdict::Invalid(message!(
                "class {} has two choices, {} and {}",
                class_name(),
                node_name(other),
                node_name(node)
            )));
        }
        chosen.set(class, node);
        selection.set(class, node);
    }
    Ok(selection)
}
