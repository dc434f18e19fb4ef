//! What only the library can do.

use eboost::{Start, Status};
use eboost_egglog::{Error, Graph, Settings, extract, keep_best};
use egglog::prelude::{EGraph, Write, expr, exprs};

use crate::judge::confirm;

fn egraph(program: &str) -> EGraph {
    let mut egraph = EGraph::default();
    egraph.parse_and_run_program(None, program).unwrap();
    egraph
}

#[test]
fn several_expressions_share_their_subterms() {
    let mut egraph = egraph(
        "(datatype M (A :cost 20) (B :cost 20) (S i64 :cost 24) (F M) (G M))
         (union (A) (F (S 0))) (union (B) (G (S 0)))",
    );
    let roots = [expr!((A)), expr!((B)), expr!(0)];
    let best = extract(&mut egraph, &roots, &Settings::default()).unwrap();
    assert_eq!(
        (best.cost, best.lower_bound, best.status),
        (27.0, Some(27.0), Status::Optimal)
    );
    assert_eq!(
        best.to_egglog(|| "$s".into()),
        "(let $s (S 0))\n(F $s)\n(G $s)\n0\n"
    );
    for (expr, &term) in roots.iter().zip(&best.terms) {
        confirm(&mut egraph, expr, "", &[&best.termdag.to_string(term)]);
    }
    let twice = extract(&mut egraph, &[expr!((A)), expr!((A))], &Settings::default()).unwrap();
    assert_eq!((twice.cost, twice.terms[0]), (20.0, twice.terms[1]));
}

#[test]
fn a_value_from_before_a_union_still_names_its_class() {
    let mut egraph = egraph("(datatype M (A) (B :cost 5))");
    let roots = [expr!((A)), expr!((B))].map(|expr| egraph.eval_expr(&expr).unwrap());
    egraph
        .parse_and_run_program(None, "(union (A) (B))")
        .unwrap();
    let graph = Graph::new(&egraph, &roots).unwrap();
    let best = graph.extract(&Settings::default()).unwrap();
    assert_eq!(best.to_egglog(String::new), "(A)\n(A)\n");
}

#[test]
fn the_root_without_a_term_is_named() {
    let mut egraph = egraph("(datatype M (A) (F M) (H :unextractable)) (union (H) (F (H)))");
    let error = extract(&mut egraph, &[expr!((A)), expr!((H))], &Settings::default());
    assert!(
        matches!(error, Err(Error::NoTerm { root: 1, .. })),
        "{error:?}"
    );
}

#[test]
fn a_term_may_be_deeper_than_the_stack() {
    let mut egraph = egraph("(datatype M (Zero) (Next M))");
    let (sort, mut value) = egraph.eval_expr(&expr!((Zero))).unwrap();
    let depth = 50_000;
    let grow = egraph.update(|mut state| {
        for _ in 0..depth {
            value = state.add("Next", (value,))?;
        }
        Ok(())
    });
    grow.unwrap();
    let graph = Graph::new(&egraph, &[(sort, value)]).unwrap();
    let best = graph.extract(&Settings::default()).unwrap();
    assert_eq!(best.to_egglog(String::new).matches("Next").count(), depth);
}

#[test]
fn a_budget_covers_all_the_roots_together() {
    let mut egraph = egraph(
        "(datatype M (Hard i64) (Soft i64 :cost 5))
         (union (Hard 1) (Soft 1)) (union (Hard 2) (Soft 2))",
    );
    let mut settings = Settings::default();
    settings.budgets.insert("Hard".into(), 1.0);
    let roots = [expr!((Hard 1)), expr!((Hard 2))];
    let best = extract(&mut egraph, &roots, &settings).unwrap();
    assert_eq!((best.cost, best.uses["Hard"]), (8.0, 1.0));
}

#[test]
fn starting_terms_and_checkpoints_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let (mut with_start, mut with_checkpoint) = (Settings::default(), Settings::default());
    with_start.starts.push(Start::new("a", [("0", "0.0")]));
    with_checkpoint.checkpoint = Some(folder.path().join("best.json"));
    let mut egraph = egraph("(datatype M (A))");
    let root = egraph.eval_expr(&expr!((A))).unwrap();
    for settings in [with_start, with_checkpoint] {
        let graph = Graph::new(&egraph, std::slice::from_ref(&root)).unwrap();
        for error in [
            graph.extract(&settings).unwrap_err(),
            graph.solve(&settings).unwrap_err(),
            graph.variants(2, &settings).unwrap_err(),
            graph.shared_variants(2, &settings).unwrap_err(),
            keep_best(&mut egraph, &["A".into()], 1.0, &settings).unwrap_err(),
        ] {
            assert!(error.to_string().contains("with `Export`"), "{error}");
        }
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn the_term_encoding_is_refused() {
    let mut egraph = EGraph::new_with_term_encoding();
    egraph
        .parse_and_run_program(None, "(datatype M (A)) (A)")
        .unwrap();
    let root = (
        egraph.get_sort_by_name("M").unwrap().clone(),
        egraph.base_to_value(0i64),
    );
    assert!(matches!(
        Graph::new(&egraph, &[root]),
        Err(Error::TermEncoding)
    ));
}
