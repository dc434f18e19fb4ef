//! The comparisons, as Markdown tables.

use crate::compare::{Areas, AtDelay};

const AREA_TITLES: [&str; 7] = [
    "ABC",
    "tree",
    "eboost",
    "over ABC",
    "over tree",
    "own cells",
    "over ABC",
];

const DELAY_TITLES: [&str; 6] = [
    "limit",
    "ABC delay",
    "own delay",
    "ABC area",
    "own area",
    "over ABC",
];

/// A table for each script, and for several also one of the best that any of them gave.
pub fn area_tables(results: &[(&str, Areas)], scripts: &[String]) -> String {
    let each = |(index, script)| table(results, script, |areas| areas[index]);
    let scripts = scripts.iter().map(String::as_str);
    let mut tables: Vec<String> = scripts.enumerate().map(each).collect();
    if tables.len() > 1 {
        let least = |areas: &[f64]| areas.iter().copied().fold(f64::INFINITY, f64::min);
        tables.push(table(results, "best of these scripts", least));
    }
    tables.join("\n")
}

fn table(results: &[(&str, Areas)], title: &str, pick: impl Fn(&[f64]) -> f64) -> String {
    let mut text = head(title, AREA_TITLES);
    let mut logs = [0.0; 3];
    for (name, result) in results {
        let [abc, tree, dag] = result.flows.each_ref().map(|areas| pick(areas));
        let pairs = [(dag, abc), (dag, tree), (result.own_cells, abc)];
        let ratios = pairs.map(|(new, old)| ratio(new, old));
        logs = std::array::from_fn(|i| logs[i] + ratios[i].ln());
        let [abc, tree, dag, own] = [abc, tree, dag, result.own_cells].map(figure);
        let [a, b, c] = ratios.map(gain);
        text += &row(name, [abc, tree, dag, a, b, own, c]);
    }
    let [a, b, c] = logs.map(|sum| gain((sum / results.len() as f64).exp()));
    let none = String::new;
    text + &row("geometric mean", [none(), none(), none(), a, b, none(), c])
}

/// A table for each script. Areas are compared only where both netlists are on time.
pub fn delay_tables(results: &[(&str, AtDelay)], scripts: &[String]) -> String {
    let table = |(index, script): (usize, &String)| {
        let mut text = head(script, DELAY_TITLES);
        let mut logs = Vec::new();
        for (name, result) in results {
            let (limit, abc, own) = (result.limit, result.abc[index], result.own);
            let verdict = match (result.is_on_time, abc.is_within(limit)) {
                (true, true) => {
                    logs.push(ratio(own.area, abc.area).ln());
                    gain(ratio(own.area, abc.area))
                }
                (true, false) => "ABC late".into(),
                (false, true) => "own late".into(),
                (false, false) => "both late".into(),
            };
            let [a, b, c, d, e] = [limit, abc.delay, own.delay, abc.area, own.area].map(figure);
            text += &row(name, [a, b, c, d, e, verdict]);
        }
        if !logs.is_empty() {
            let mean = gain((logs.iter().sum::<f64>() / logs.len() as f64).exp());
            let none = String::new;
            text += &row(
                "geometric mean",
                [none(), none(), none(), none(), none(), mean],
            );
        }
        text
    };
    Vec::from_iter(scripts.iter().enumerate().map(table)).join("\n")
}

fn figure(value: f64) -> String {
    format!("{value:.2}")
}

/// Both may be zero.
fn ratio(new: f64, old: f64) -> f64 {
    if new == old { 1.0 } else { new / old }
}

fn gain(ratio: f64) -> String {
    format!("{:.1}%", (1.0 - ratio) * 100.0)
}

fn head<const N: usize>(title: &str, columns: [&str; N]) -> String {
    let names = row("circuit", columns.map(String::from));
    let rule = row("---", columns.map(|_| "---:".into()));
    format!("{title}\n\n{names}{rule}")
}

fn row<const N: usize>(name: &str, cells: [String; N]) -> String {
    let name = name.escape_debug().to_string();
    let cells: String = cells.iter().map(|cell| format!(" {cell:>9} |")).collect();
    format!("| {name:<14} |{cells}\n")
}
