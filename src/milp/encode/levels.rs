//! Levels, which rule out cycles: they fall along every chosen edge.

use crate::model::ModelBuilder;
use crate::model::digits::{Choice, Digits, Limit, Number};

/// Levels below this are one continuous column each. Every edge of a cycle would have to hide a
/// whole unit, and a tolerance of 1e-5 hides half of one at most.
const LARGEST_BIG_M: u32 = 50_000;

/// The levels of some classes that may use each other.
#[derive(Clone, Copy)]
pub(super) struct Levels {
    highest: u32,
    digits: Digits,
}

impl Levels {
    pub fn up_to(highest: u32) -> Self {
        let digits = match highest {
            ..LARGEST_BIG_M => Digits::continuous(highest.into()),
            _ => Digits::holding(highest.into()),
        };
        Self { highest, digits }
    }

    /// `None` if that would be too large, and the levels have several digits instead.
    pub fn big_m(self) -> Option<i32> {
        self.digits.is_single().then_some(self.highest as i32 + 1)
    }

    /// Adds a level, which is `height` at the start.
    pub fn add(self, builder: &mut ModelBuilder, height: u32) -> Number {
        (self.digits).add_number(builder, 'l', self.highest.into(), height.into())
    }

    /// Puts `upper` above `lower` if one of the `users` is 1. At most one of them is.
    pub fn order(
        self,
        builder: &mut ModelBuilder,
        (upper, lower): (Number, Number),
        users: impl Iterator<Item = u32>,
    ) {
        if let Some(big_m) = self.big_m() {
            let (step, switches) = ([(upper.0, 1), (lower.0, -1)], users.map(|s| (s, -big_m)));
            return builder.rows.push_big_m(step, switches, 1 - big_m);
        }
        let step = Choice {
            cases: &Vec::from_iter(users.map(|user| (user, 1))),
            otherwise: -self.digits.end(),
        };
        (self.digits).add_at_most(builder, Some(lower), &[step], Limit::Number(upper));
    }
}

#[cfg(test)]
mod tests {
    use eboost_formats::{Model, Sense, Solver};

    use super::*;
    use crate::graph::{ClassId, Graph, NodeId, Selection, verify::verify};

    /// Each class of a ring is a root, and chooses between a leaf and a free use of the next. With a
    /// single big M of 900,000, Gurobi and CPLEX choose the cycle.
    #[test]
    fn no_solver_closes_a_cycle_however_high_the_levels_go() {
        let mut graph = Graph::with_capacity(0, 0, 0);
        for class in 0..5 {
            graph.push_node(f64::from(9 - class), []);
            graph.push_node(0.0, [ClassId((class + 1) % 5)]);
            graph.close_class();
        }
        graph.roots = graph.classes().collect();
        let leaves = Vec::from_iter(graph.nodes().step_by(2));
        for highest in [LARGEST_BIG_M - 1, 900_000, 100_000_000] {
            let mut builder = ModelBuilder::new(&graph, &graph.costs, &leaves);
            let levels = Levels::up_to(highest);
            let level_of = [(); 5].map(|()| levels.add(&mut builder, 0));
            for class in 0..5 {
                let (leaf, user) = (2 * class as u32, 2 * class as u32 + 1);
                builder.rows.push([(leaf, 1), (user, 1)], Sense::Equal, 1);
                let pair = (level_of[class], level_of[(class + 1) % 5]);
                levels.order(&mut builder, pair, [user].into_iter());
            }
            let model = Model::new(builder.columns, builder.rows, 0.0, 0);
            for &solver in Solver::ALL.iter() {
                let outcome =
                    eboost_solvers::solve(solver, &model, &builder.start, &Default::default());
                let outcome = outcome.unwrap();
                let point = outcome.point.unwrap();
                let chosen = graph.nodes().filter(|&node: &NodeId| point[node] > 0.5);
                let term = verify(&graph, &Selection::of(&graph, chosen));
                let cost = term.map(|term| term.dag_cost(&graph));
                let bound = outcome.bound.map(f64::round);
                assert_eq!((cost, bound), (Ok(5.0), Some(5.0)), "{solver}, {highest}");
            }
        }
    }
}
