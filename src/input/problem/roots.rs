//! Finds the root classes, from the settings or else from the file.

use std::cell::LazyCell;
use std::cmp::Reverse;

use hashbrown::{HashMap, HashSet};

use super::near_miss::Spellings;
use super::nearest::nearest;
use crate::graph::ClassId;
use crate::input::egglog::{EXPORT_IN_FULL, describe_cut};
use crate::message::{listed, message, quoted};
use crate::{EGraph, Error, Message, Setting, Settings, Warning, WarningKind};

pub(super) fn resolve(
    egraph: &EGraph,
    settings: &Settings,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<ClassId>, Error> {
    let refuse = |message| Error::Roots {
        file: egraph.source.clone(),
        message,
    };
    let declared = settings.roots.is_empty();
    let found: Vec<(&str, Option<ClassId>)> = if declared {
        let ids = egraph.declared_roots().iter();
        ids.map(|id| (id, egraph.find_class(id))).collect()
    } else {
        requested(egraph, &settings.roots).map_err(refuse)?
    };
    if found.is_empty() {
        let advice = advice(egraph);
        let cut = describe_cut(egraph).map(|cut| format!("{cut}: {EXPORT_IN_FULL}. Also, "));
        return Err(refuse(message!(
            "{}the e-graph has no roots; name one with {}. {advice}",
            cut.unwrap_or_default(),
            Setting::ROOTS
        )));
    }

    let mut seen = HashSet::new();
    let roots = found.iter().filter_map(|&(_, class)| class);
    let roots: Vec<ClassId> = roots.filter(|&class| seen.insert(class)).collect();
    let mut seen = HashSet::new();
    let missing = found
        .iter()
        .filter(|(id, class)| class.is_none() && seen.insert(id));
    let missing: Vec<&str> = missing.map(|&(id, _)| id).collect();
    if missing.is_empty() {
        return Ok(roots);
    }
    let (noun, verb) = if missing.len() == 1 {
        ("root", "names")
    } else {
        ("roots", "name")
    };
    let kinds = if declared {
        "class"
    } else {
        "class, node or `let` global"
    };
    // The file's own roots have no typing slips.
    if settings.skip_missing_roots && !declared {
        let spellings = Spellings::new(names(egraph, false));
        let is_unnamed = |other: &&str| found.iter().all(|(id, _)| id != other);
        let near = |&id: &&'_ str| Some((quoted(id), quoted(spellings.of(id).find(is_unnamed)?)));
        if let Some((id, other)) = missing.iter().find_map(near) {
            return Err(refuse(message!(
                "the root {id} is missing, but differs from {other} only in case or outer spaces; \
                 spell it as the e-graph does"
            )));
        }
    }
    let missing = missing
        .iter()
        .map(|id| nearest(id, names(egraph, declared)));
    let problem = format!("the {noun} {} {verb} no {kinds}", listed(missing, ", "));
    if settings.skip_missing_roots && !roots.is_empty() {
        warnings.push(WarningKind::UnknownName.says(format!("{problem}: skipped")));
        return Ok(roots);
    }
    if let Some(cut) = describe_cut(egraph) {
        return Err(refuse(message!(
            "{cut}, and in what is left {problem}; {EXPORT_IN_FULL}"
        )));
    }
    let (roots, skip, advice) = (Setting::ROOTS, Setting::SKIP_MISSING_ROOTS, advice(egraph));
    Err(refuse(match (settings.skip_missing_roots, declared) {
        (true, _) => message!(
            "{problem}, which leaves no root; name one with {}. {advice}",
            roots
        ),
        (false, true) => message!("{problem}; set {}, or name others with {}", skip, roots),
        (false, false) => message!("{problem}; correct {}, or set {}. {advice}", roots, skip),
    }))
}

/// All that a root may name.
fn names(egraph: &EGraph, only_classes: bool) -> impl Iterator<Item = &str> {
    let nodes = egraph.graph.nodes().map(|node| egraph.node_name(node));
    let others = egraph.let_names().map(|(_, name)| name).chain(nodes);
    let classes = egraph.graph.classes().map(|class| egraph.class_name(class));
    classes.chain(others.take_while(move |_| !only_classes))
}

/// Tries each id as a class, a node, a `let` name, and a `let` name without its `$`.
fn requested<'a>(
    egraph: &EGraph,
    ids: &'a [String],
) -> Result<Vec<(&'a str, Option<ClassId>)>, Message> {
    let wanted = LazyCell::new(|| ids.iter().map(String::as_str).collect::<HashSet<_>>());
    let nodes = LazyCell::new(|| {
        let nodes = egraph
            .graph
            .nodes()
            .map(|node| (egraph.node_name(node), node));
        nodes
            .filter(|(id, _)| wanted.contains(id))
            .collect::<HashMap<_, _>>()
    });
    let mut lets: HashMap<&str, Vec<ClassId>> = HashMap::new();
    for (class, name) in egraph.let_names() {
        let classes = lets.entry(name).or_default();
        if classes.last() != Some(&class) {
            classes.push(class);
        }
    }
    let find = |id: &'a String| {
        let by_node = || Some(egraph.graph.class_of(*nodes.get(id.as_str())?));
        if let Some(class) = egraph.find_class(id).or_else(by_node) {
            return Ok((id.as_str(), Some(class)));
        }
        match lets
            .get(id.as_str())
            .or_else(|| lets.get(format!("${id}").as_str()))
        {
            Some(classes) if classes.len() > 1 => {
                let classes = classes
                    .iter()
                    .map(|&class| quoted(egraph.class_name(class)));
                let classes = listed(classes, ", ");
                Err(message!(
                    "{} names the classes {classes}; give {} one of them",
                    quoted(id),
                    Setting::ROOTS
                ))
            }
            classes => Ok((id.as_str(), classes.map(|classes| classes[0]))),
        }
    };
    ids.iter().map(find).collect()
}

/// A sentence that lists the likely roots: named globals, else the classes that no other uses.
fn advice(egraph: &EGraph) -> String {
    let graph = &egraph.graph;
    let names: Vec<String> = egraph.let_names().map(|(_, name)| quoted(name)).collect();
    if !names.is_empty() {
        let names = listed(names.into_iter(), ", ");
        return format!(
            "Its globals are {names} (in a shell, write a name with $ in single quotes)"
        );
    }
    let mut used = vec![false; graph.class_count()];
    for class in graph.classes() {
        let children = graph
            .successors(class)
            .iter()
            .filter(|&&child| child != class);
        children.for_each(|&child| used[child] = true);
    }
    let mut tops: Vec<ClassId> = graph.classes().filter(|&class| !used[class]).collect();
    let lead = match (graph.class_count(), tops.len()) {
        (0, _) => return "It has no nodes either".into(),
        (_, 0) => {
            tops.extend(graph.classes());
            "Every class is used by another; the largest are"
        }
        _ => "Likely roots, which no other class uses:",
    };
    tops.sort_by_key(|&class| Reverse(graph.successors(class).len()));
    let describe = |class: ClassId| {
        let ops = graph
            .nodes_of(class)
            .take(1)
            .map(|node| quoted(egraph.op(node)));
        format!(
            "{} (op {})",
            quoted(egraph.class_name(class)),
            ops.collect::<String>()
        )
    };
    format!("{lead} {}", listed(tops.into_iter().map(describe), ", "))
}
