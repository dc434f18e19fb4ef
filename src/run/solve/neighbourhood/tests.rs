use super::*;
use crate::constraints::Constraints;
use crate::graph::verify::{Term, verify};
use crate::graph::{ClassId, Graph, Pool, Selection};

/// Three roots each take one of their two neighbouring leaves, which cost 2, or pay 5 alone.
/// The optimum is 4, and no bound from the LP is above 3, so the solver is always asked.
fn triangle() -> Part {
    let mut graph = Graph::with_capacity(0, 0, 0);
    for root in 0..3 {
        graph.push_node(5.0, []);
        graph.push_node(0.0, [ClassId(3 + root)]);
        graph.push_node(0.0, [ClassId(3 + (root + 1) % 3)]);
        graph.close_class();
    }
    for _ in 0..3 {
        graph.push_node(2.0, []);
        graph.close_class();
    }
    graph.roots = (0..3).map(ClassId).collect();
    let term = each_leaf(&graph);
    Part::new(graph, Vec::new(), Constraints::NONE, term)
}

/// The term of cost 6, in which each root has a leaf of its own.
fn each_leaf(graph: &Graph) -> Term {
    let second_or_only = |class| graph.nodes_of(class).take(2).last();
    let nodes = graph.classes().filter_map(second_or_only);
    verify(graph, &Selection::of(graph, nodes)).unwrap()
}

/// The cost and the notes after the first turn that changes either.
fn outcome(solver: Option<Solver>) -> (f64, Notes) {
    let settings = Settings::default();
    let mut neighbourhoods = Neighbourhoods::new(&settings);
    neighbourhoods.solver = solver.unwrap_or(neighbourhoods.solver);
    let (mut parts, mut notes) = ([triangle()], Notes::default());
    for _ in 0..20 {
        let improved =
            neighbourhoods.turn(&mut parts, Pool::exactly(2).threads(), &mut notes, &|| {
                false
            });
        if improved || !notes.is_sound() {
            break;
        }
    }
    (parts[0].cost().nearest(), notes)
}

#[cfg(feature = "scip")]
#[test]
fn a_turn_takes_the_solvers_cheaper_term() {
    let (cost, notes) = outcome(None);
    assert_eq!((cost, notes.is_sound()), (4.0, true));
}

#[test]
fn an_answer_that_cannot_be_true_is_noted() {
    let solvers: [(Solver, &str); 3] = [
        (|_, tell, _| finish(tell, Finding::Infeasible), INFEASIBLE),
        (|_, tell, _| finish(tell, Finding::Bound(7.0)), REFUTED),
        (
            |_, tell, _| finish(tell, Finding::Fault("a cycle")),
            "a cycle",
        ),
    ];
    for (solver, fault) in solvers {
        let (cost, notes) = outcome(Some(solver));
        assert_eq!((cost, notes.fault), (6.0, Some(fault)));
    }
}

#[test]
fn a_solver_that_fails_is_noted() {
    let (cost, notes) = outcome(Some(|_, tell, _| {
        let solver = crate::Solver::Scip;
        let missing = eboost_solvers::Error::Failed {
            solver,
            detail: "no memory".into(),
        };
        finish(tell, Finding::Failure(missing))
    }));
    assert_eq!(cost, 6.0);
    assert!(notes.failure.unwrap().to_string().contains("no memory"));
}

#[test]
fn only_open_parts_are_drawn() {
    let mut proved = Graph::with_capacity(0, 0, 0);
    proved.push_node(1.0, []);
    proved.close_class();
    proved.roots = vec![ClassId(0)];
    let term = each_leaf(&proved);
    let proved = Part::new(proved, Vec::new(), Constraints::NONE, term);
    let (mut parts, mut rng) = ([proved, triangle()], Rng::with_seed(1));
    for _ in 0..100 {
        let drawn = draw_open_part(&mut parts, &mut rng).unwrap();
        assert_eq!(drawn.cost().nearest(), 6.0);
    }
    assert!(draw_open_part(&mut parts[..1], &mut rng).is_none());
}

fn finish(tell: &dyn Fn(Finding), finding: Finding) -> bool {
    tell(finding);
    true
}
