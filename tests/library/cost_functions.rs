//! egg's cost functions, with egg's own extractor as the judge.

use eboost::FromEgg;
use egg::{AstDepth, AstSize, CostFunction, Extractor, Id, Language, SymbolLang};

type EGraph = egg::EGraph<SymbolLang, ()>;

/// An op `OWN:WEIGHT:NAME` pays its own cost, that weight for its first child, and once for any other.
struct ByName<T>(T);

macro_rules! by_name {
    ($($type:ty),*) => {$(
        impl CostFunction<SymbolLang> for ByName<$type> {
            type Cost = $type;

            fn cost<C: FnMut(Id) -> $type>(&mut self, node: &SymbolLang, mut costs: C) -> $type {
                let mut numbers = node.op.as_str().split(':').flat_map(str::parse::<$type>);
                let (own, mut weight) = (numbers.next().unwrap(), numbers.next().unwrap());
                node.fold(own, |sum, child| sum + std::mem::replace(&mut weight, self.0) * costs(child))
            }
        }
    )*};
}

by_name!(u32, usize, f32, f64);

/// No class has two users, so nothing can be shared.
fn forest(egraph: &mut EGraph, depth: usize, rng: &mut fastrand::Rng) -> Id {
    let node = |_| {
        let arity = rng.usize(..=depth.min(2));
        let children = Vec::from_iter((0..arity).map(|_| forest(egraph, depth - 1, rng)));
        let own = if arity == 0 {
            rng.u32(..400)
        } else {
            rng.u32(1..9)
        };
        let op = format!("{own}:{}:n{}", rng.u32(..4), egraph.nodes().len());
        egraph.add(SymbolLang::new(op, children))
    };
    let [a, b] = [(); 2].map(node);
    egraph.union(a, b);
    a
}

#[test]
fn where_nothing_is_shared_the_cost_is_that_of_eggs_extractor() {
    for seed in 0..100 {
        let mut egraph = EGraph::default();
        let root = forest(&mut egraph, 4, &mut fastrand::Rng::with_seed(seed));
        egraph.rebuild();
        let expected = Extractor::new(&egraph, ByName(1.0f64)).find_best_cost(root);
        for found in [
            FromEgg::find_best(&egraph, ByName(1u32), root),
            FromEgg::find_best(&egraph, ByName(1usize), root),
            FromEgg::find_best(&egraph, ByName(1f32), root),
            FromEgg::find_best(&egraph, ByName(1f64), root),
        ] {
            let (cost, term) = found.unwrap();
            assert_eq!(
                [cost, ByName(1.0f64).cost_rec(&term)],
                [expected; 2],
                "seed {seed}"
            );
        }
        let size = Extractor::new(&egraph, AstSize).find_best_cost(root) as f64;
        assert_eq!(FromEgg::find_best(&egraph, AstSize, root).unwrap().0, size);
    }
}

#[test]
fn a_child_that_occurs_twice_is_shared_and_a_maximum_is_refused() {
    let mut egraph = EGraph::default();
    let root = egraph.add_expr(&"(pair (* x x) y)".parse().unwrap());
    egraph.rebuild();
    assert_eq!(FromEgg::find_best(&egraph, AstSize, root).unwrap().0, 4.0);
    let error = FromEgg::find_best(&egraph, AstDepth, root)
        .unwrap_err()
        .to_string();
    assert!(
        error.contains("the op \"pair\"") && error.contains("depth objective"),
        "{error}"
    );
}

#[test]
fn a_closure_gives_weights_too() {
    let mut egraph = EGraph::default();
    let root = egraph.add_expr(&"(loop x x)".parse().unwrap());
    egraph.rebuild();
    let with = |weight: f64| {
        let graph = FromEgg::new(&egraph, &[root], |_, _| 1.0)?;
        let graph = graph.with_scopes(|_, _, child| (child == 1).then_some(weight))?;
        eboost::extract(graph.egraph(), &Default::default())
    };
    assert_eq!(with(8.0).unwrap().cost, 10.0);
    assert!(
        with(-1.0)
            .unwrap_err()
            .to_string()
            .contains("the weight -1")
    );
}

#[test]
fn neither_rounding_nor_a_saturated_sum_starts_a_scope() {
    struct Saturating;
    impl CostFunction<SymbolLang> for Saturating {
        type Cost = u32;

        fn cost<C: FnMut(Id) -> u32>(&mut self, node: &SymbolLang, mut costs: C) -> u32 {
            let own = if node.is_leaf() { 1 } else { u32::MAX };
            node.fold(own, |sum, child| sum.saturating_add(costs(child)))
        }
    }

    for hundredths in 1..200 {
        let mut egraph = EGraph::default();
        let term = format!("({}:1:mul 1:1:x 1:1:x)", f64::from(hundredths) / 100.0);
        let roots = &[egraph.add_expr(&term.parse().unwrap())];
        egraph.rebuild();
        for graph in [
            FromEgg::from_cost_function(&egraph, roots, ByName(1f32)),
            FromEgg::from_cost_function(&egraph, roots, ByName(1f64)),
            FromEgg::from_cost_function(&egraph, roots, Saturating),
        ] {
            let best = eboost::extract(graph.unwrap().egraph(), &Default::default()).unwrap();
            assert!(best.scopes.is_empty(), "{term}");
        }
    }
}
