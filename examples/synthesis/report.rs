//! The areas of the three flows, as Markdown tables.

const TITLES: [&str; 7] = [
    "ABC",
    "tree",
    "eboost",
    "over ABC",
    "over tree",
    "own cells",
    "over ABC",
];

pub struct Areas {
    pub name: String,
    /// For ABC alone, tree extraction and eboost: the area under each script.
    pub flows: [Vec<f64>; 3],
    /// The cells that eboost chose, with no mapping by ABC.
    pub own_cells: f64,
}

/// A table for each script, and for several also one of the best that any of them gave.
pub fn tables(results: &[Areas], scripts: &[String]) -> String {
    let each = |(index, script)| table(results, script, |areas| areas[index]);
    let scripts = scripts.iter().map(String::as_str);
    let mut tables: Vec<String> = scripts.enumerate().map(each).collect();
    if tables.len() > 1 {
        let least = |areas: &[f64]| areas.iter().copied().fold(f64::INFINITY, f64::min);
        tables.push(table(results, "best of these scripts", least));
    }
    tables.join("\n")
}

fn table(results: &[Areas], title: &str, pick: impl Fn(&[f64]) -> f64) -> String {
    let area = |area: f64| format!("{area:.2}");
    let gain = |ratio: f64| format!("{:.1}%", (1.0 - ratio) * 100.0);
    let mut text = format!("{title}\n\n");
    text += &row("circuit", TITLES.map(String::from));
    text += &row("---", TITLES.map(|_| "---:".into()));
    let mut logs = [0.0; 3];
    for result in results {
        let [abc, tree, dag] = result.flows.each_ref().map(|areas| pick(areas));
        let pairs = [(dag, abc), (dag, tree), (result.own_cells, abc)];
        let ratios = pairs.map(|(new, old)| if new == old { 1.0 } else { new / old });
        logs = std::array::from_fn(|i| logs[i] + ratios[i].ln());
        let [abc, tree, dag, own] = [abc, tree, dag, result.own_cells].map(area);
        let [a, b, c] = ratios.map(gain);
        text += &row(&result.name, [abc, tree, dag, a, b, own, c]);
    }
    let [a, b, c] = logs.map(|sum| gain((sum / results.len() as f64).exp()));
    let none = String::new;
    text + &row("geometric mean", [none(), none(), none(), a, b, none(), c])
}

fn row(name: &str, cells: [String; 7]) -> String {
    let cells: String = cells.iter().map(|cell| format!(" {cell:>9} |")).collect();
    format!("| {name:<14} |{cells}\n")
}
