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
    fn ids_are_eggs_own() {
        let mut egraph = EGraph::default();
        let root = add(&mut egraph, "(f a b c d e g h i j k)");
        let other = add(&mut egraph, "(z k)");
        egraph.union(root, other);
        egraph.rebuild();
        let graph = FromEgg::new(&egraph, &[other], |_, _| 1.0).unwrap();
        let best = eboost::extract(graph.egraph(), &Settings::default()).unwrap();
        let class = egraph.find(root);
        let index = egraph[class]
            .iter()
            .position(|node| node.op.as_str() == "z");
        let (class, node) = (class.to_string(), format!("{class}.{}", index.unwrap()));
        assert_eq!(
            Vec::from_iter(best.choices()),
            [("9", "9.0"), (&class, &node)]
        );
        assert_eq!(
            (best.roots().next(), best.choice(&class)),
            (Some(&*class), Some(&*node))
        );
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

mod keyed {
    use eboost::{Error, KeyedBuilder, Settings, export};
    use egg_0_9::{EGraph, Id, Language, RecExpr, SymbolLang};

    fn extract(egraph: &EGraph<SymbolLang, ()>, root: Id) -> Result<RecExpr<SymbolLang>, Error> {
        let mut builder = KeyedBuilder::new();
        for class in egraph.classes() {
            for node in class.iter() {
                builder.add_node(class.id, node, 1.0, node.children().iter().copied());
            }
        }
        builder.add_root(egraph.find(root));
        let (graph, mut term) = (builder.build()?, RecExpr::default());
        let best = eboost::extract(graph.egraph(), &Settings::default())?;
        graph.fold(&best, |_, &node, children| {
            let mut node = node.clone();
            node.children_mut().copy_from_slice(children);
            term.add(node)
        })?;
        Ok(term)
    }

    #[test]
    fn an_old_egg_gets_its_shared_term_back() {
        let mut egraph = EGraph::default();
        let [shared, flat, x, double] = [
            "(- (f x) (g (f x) (f x)))",
            "(h a b c d)",
            "x",
            "(not (not x))",
        ]
        .map(|term| egraph.add_expr(&term.parse().unwrap()));
        egraph.union(shared, flat);
        egraph.union(x, double);
        egraph.rebuild();
        let term = extract(&egraph, flat).unwrap();
        assert_eq!(term.to_string(), "(- (f x) (g (f x) (f x)))");
        assert_eq!(term.as_ref().len(), 4);
    }

    /// Neither `Clone` nor `Display`.
    #[derive(Debug, Hash, PartialEq, Eq)]
    struct Key(char);

    fn example() -> KeyedBuilder<Key, &'static str> {
        let mut builder = KeyedBuilder::new();
        builder.add_node(Key('r'), "mul", 4.0, [Key('x'), Key('x')]);
        builder.add_node(Key('x'), "x", 1.0, []);
        builder
            .add_node(Key('r'), "square", 2.0, [Key('x')])
            .with_op("sq");
        builder
            .add_root(Key('r'))
            .add_root(Key('x'))
            .add_root(Key('r'));
        builder
    }

    #[test]
    fn ids_ops_and_roots_reach_the_rest_of_the_library() {
        let graph = example().build().unwrap();
        let mut settings = Settings::default();
        let terms = |settings: &Settings| {
            let best = eboost::extract(graph.egraph(), settings).unwrap();
            graph.fold(&best, |class, op, below: &[String]| {
                format!("{}:{op}({})", class.0, below.concat())
            })
        };
        assert_eq!(
            terms(&settings).unwrap(),
            ["r:square(x:x())", "x:x()", "r:square(x:x())"]
        );

        let best = eboost::extract(graph.egraph(), &settings).unwrap();
        assert_eq!(Vec::from_iter(best.choices()), [("0", "0.1"), ("1", "1.0")]);
        assert_eq!((graph.key("1"), graph.key("2")), (Some(&Key('x')), None));
        let (mut result, mut json) = (Vec::new(), Vec::new());
        best.write_json(&mut result).unwrap();
        export::write_json(graph.egraph(), &best, &mut json).unwrap();
        for egraph in [
            graph.egraph(),
            &eboost::EGraph::from_reader(&json[..]).unwrap(),
        ] {
            assert_eq!(
                eboost::check(egraph, &result[..], "result", &settings)
                    .unwrap()
                    .cost,
                3.0
            );
        }

        settings.exclude_ops.push("sq".into());
        assert_eq!(terms(&settings).unwrap()[0], "r:mul(x:x()x:x())");
        settings.roots.extend(graph.id(&Key('x')));
        assert!(matches!(terms(&settings), Err(Error::Mismatch(_))));

        let mut other = KeyedBuilder::new();
        other.add_node(0, (), 1.0, []).add_root(0);
        let foreign = other
            .build()
            .unwrap()
            .fold(&best, |_, _, _: &[()]| panic!());
        assert!(matches!(foreign, Err(Error::Mismatch(_))));
    }

    #[test]
    fn a_fault_names_the_node() {
        let refusal = |change: fn(&mut KeyedBuilder<Key, &'static str>)| {
            let mut builder = example();
            change(&mut builder);
            builder.build().unwrap_err().to_string()
        };
        let child = refusal(|builder| _ = builder.add_node(Key('x'), "f", 1.0, [Key('y')]));
        assert!(child.contains("a child of node 4 "), "{child}");
        let cost = refusal(|builder| _ = builder.add_node(Key('x'), "f", f64::NAN, []));
        assert!(cost.contains("node 4 ") && cost.contains("NaN"), "{cost}");
        assert!(refusal(|builder| _ = builder.add_root(Key('y'))).contains("a root is"));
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
