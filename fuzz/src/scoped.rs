//! Scopes: the result is valid, its bound is below the optimum, and a search finds that.

use eboost::{EGraph, Error, Status, export};
use eboost_testkit::nested::Nested;

use crate::graph::Bytes;
use crate::pipeline::settings;

pub fn scoped(data: &[u8]) {
    let bytes = &mut Bytes(data);
    let settings = settings(bytes);
    let graph = Nested::new(&mut |limit| bytes.below(limit));
    let (egraph, optimum) = (
        EGraph::from_reader(graph.json().as_bytes()).unwrap(),
        graph.optimum(),
    );
    let result = match eboost::extract(&egraph, &settings) {
        Err(Error::NoTerm { .. }) if optimum == f64::INFINITY => return,
        other => other.unwrap_or_else(|error| panic!("{error}: {graph:?}")),
    };
    assert!(
        result.lower_bound <= Some(optimum) && optimum <= result.cost,
        "{graph:?}"
    );
    assert!(
        result.cost == optimum || settings.greedy && result.status != Status::Optimal,
        "{graph:?}"
    );

    let (mut json, mut term) = (Vec::new(), Vec::new());
    result.write_json(&mut json).unwrap();
    let checked = eboost::check(&egraph, &json[..], "the result", &settings).unwrap();
    export::write_json(&egraph, &result, &mut term).unwrap();
    let again = eboost::extract(&EGraph::from_reader(&term[..]).unwrap(), &settings).unwrap();
    assert_eq!([checked.cost, again.cost], [result.cost; 2], "{graph:?}");
    export::write_sexpr(&egraph, &result, std::io::sink()).unwrap();
    export::write_dot(&egraph, &result, std::io::sink()).unwrap();
}
