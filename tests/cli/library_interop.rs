//! E-graphs from the crates egg and egraph-serialize.

#[cfg(feature = "egg")]
mod from_egg {
    use eboost::{Error, FromEgg, Settings};
    use egg::{AstSize, Extractor, Id, SymbolLang};

    type EGraph = egg::EGraph<SymbolLang, ()>;

    fn add(egraph: &mut EGraph, term: &str) -> Id {
        egraph.add_expr(&term.parse().unwrap())
    }

    #[test]
    fn shares_where_the_tree_extractor_does_not() {
        let mut egraph = EGraph::default();
        let shared = add(&mut egraph, "(- (f x) (g (f x) (f x)))");
        let flat = add(&mut egraph, "(h a b c d)");
        egraph.union(shared, flat);
        egraph.rebuild();
        let tree = Extractor::new(&egraph, AstSize).find_best(flat).1;
        assert_eq!(tree.to_string(), "(h a b c d)");

        let graph = FromEgg::new(&egraph, &[flat], |_, _| 1.0).unwrap();
        let mut settings = Settings::default();
        let extraction = eboost::extract(graph.egraph(), &settings).unwrap();
        let (term, roots) = graph.term(&extraction).unwrap();
        assert_eq!(term.to_string(), "(- (f x) (g (f x) (f x)))");
        assert_eq!((term.len(), roots), (4, vec![term.root()]));

        settings.exclude_ops.push("g".into());
        let extraction = eboost::extract(graph.egraph(), &settings).unwrap();
        assert_eq!(
            graph.term(&extraction).unwrap().0.to_string(),
            "(h a b c d)"
        );
    }

    #[test]
    fn each_root_gets_its_place_in_a_cyclic_graph() {
        let mut egraph = EGraph::default();
        let [x, double, pair] = ["x", "(not (not x))", "(pair x y)"].map(|t| add(&mut egraph, t));
        egraph.union(double, x);
        egraph.rebuild();
        let graph = FromEgg::new(&egraph, &[pair, x, double, pair], |_, _| 0.0).unwrap();
        let mut settings = Settings::default();
        let extraction = eboost::extract(graph.egraph(), &settings).unwrap();
        let (term, roots) = graph.term(&extraction).unwrap();
        let ops: Vec<&str> = roots.iter().map(|&root| term[root].op.as_str()).collect();
        assert_eq!((term.len(), ops), (3, vec!["pair", "x", "x", "pair"]));

        settings.roots.push(egraph.find(x).to_string());
        let partial = eboost::extract(graph.egraph(), &settings).unwrap();
        assert!(matches!(graph.term(&partial), Err(Error::Mismatch(_))));
    }

    #[test]
    fn misuse_is_an_error_and_not_a_panic() {
        let mut egraph = EGraph::default();
        let root = add(&mut egraph, "(f x)");
        let refusal = |egraph: &EGraph, root, cost| {
            let result = FromEgg::new(egraph, &[root], |_, _| cost);
            result.unwrap_err().to_string()
        };
        assert!(refusal(&egraph, root, 1.0).contains("rebuild"));
        egraph.rebuild();
        assert!(refusal(&egraph, Id::from(2), 1.0).contains("root 2"));
        assert!(refusal(&egraph, root, f64::NAN).contains("NaN"));
    }
}

#[cfg(feature = "egraph-serialize")]
#[test]
fn a_serialized_graph_means_what_its_json_means() {
    use eboost::{EGraph, Settings, export};

    let json = r#"{
        "nodes": {
            "gone": {"op": "gone", "eclass": "X", "cost": 0, "subsumed": true},
            "x": {"op": "x", "eclass": "X", "cost": 2.5},
            "f": {"op": "f", "eclass": "R", "children": ["gone", "x"]}
        },
        "class_data": {"R": {"type": "Math", "let": "$a, $b"}}
    }"#;
    let serialized: egraph_serialize::EGraph = serde_json::from_str(json).unwrap();
    let mut settings = Settings::default();
    settings.roots.push("$b".into());
    let outputs = |egraph: EGraph| {
        let extraction = eboost::extract(&egraph, &settings).unwrap();
        assert_eq!(extraction.cost, 3.5);
        let (mut term, mut dot) = (Vec::new(), Vec::new());
        export::write_json(&egraph, &extraction, &mut term).unwrap();
        export::write_dot(&egraph, &extraction, &mut dot).unwrap();
        (term, dot)
    };
    let converted = outputs(EGraph::try_from(&serialized).unwrap());
    let read = outputs(EGraph::from_reader(json.as_bytes()).unwrap());
    assert_eq!(converted, read);

    let term: egraph_serialize::EGraph = serde_json::from_slice(&converted.0).unwrap();
    assert_eq!(term.nodes.len(), 2);
    assert_eq!(term.class_data[0], serialized.class_data[0]);
}
