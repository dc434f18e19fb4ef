//! Models whose answers are known.

use eboost_formats::{Column, Model, Rows, Sense};

/// Cover a cycle of five with vertices. The LP gives 13.875; the optimum is 14 at (1, 0, 1, 1, 0).
pub fn cover() -> Model {
    let costs = [1.0, 1.5, 1.25, 1.75, 2.25];
    let mut rows = Rows::default();
    for vertex in 0..5 {
        rows.push([(vertex, 1), ((vertex + 1) % 5, 1)], Sense::AtLeast, 1);
    }
    let columns = costs.map(|cost| Column::binary('s', cost));
    Model::new(columns.to_vec(), rows, 10.0, 0)
}

/// A market split problem, which no solver finishes in hours, and a poor start.
pub fn endless() -> (Model, Vec<f64>) {
    let (products, markets) = (70, 8);
    let mut random = fastrand::Rng::with_seed(1);
    let mut columns = vec![Column::binary('s', 0.0); products as usize];
    let mut start = vec![0.0; columns.len()];
    let mut rows = Rows::default();
    for market in 0..markets {
        let mut terms: Vec<_> = (0..products).map(|p| (p, random.i32(1..100))).collect();
        let half = terms.iter().map(|term| term.1).sum::<i32>() / 2;
        let mut slack = Column::continuous('l', half as u32);
        (slack.cost, slack.integer) = (1.0, true);
        columns.extend([slack, slack]);
        start.extend([half.into(), 0.0]);
        terms.extend([(products + 2 * market, 1), (products + 2 * market + 1, -1)]);
        rows.push(terms, Sense::Equal, half);
    }
    (Model::new(columns, rows, 0.0, 0), start)
}
