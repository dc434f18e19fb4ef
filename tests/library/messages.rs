//! Errors and warnings as values.

use eboost::{Builder, EGraph, Error, Message, Name, Settings, Start, WarningKind};

/// The op and the ids look like the names in a message, and must stay text all the same.
fn egraph() -> EGraph {
    let mut builder = Builder::new();
    builder.add_node("node \"R\"", "R", "`Settings::roots`", 1.0, &[]);
    builder.add_root("R").clone().build().unwrap()
}

fn marked(message: &Message) -> String {
    message.worded(|name| match name {
        Name::Setting(setting) => Some(format!("<{}>", setting.key())),
        Name::Class(id) => Some(format!("<class {id}>")),
        Name::Node(id) => Some(format!("<node {id}>")),
        _ => None,
    })
}

#[test]
fn an_error_carries_its_ids_and_settings_apart_from_the_users_text() {
    let mut settings = Settings::default();
    settings.exclude_ops.push("`Settings::roots`".into());
    let error = eboost::extract(&egraph(), &settings).unwrap_err();
    assert!(matches!(error, Error::NoTerm { .. }));
    assert_eq!(
        marked(&error.message()),
        "the e-graph: the root <class R> has no finite term: every term needs a node that may not \
         be chosen, such as node <node node \"R\">, whose op \"`Settings::roots`\" is excluded by \
         <exclude_ops>"
    );
    assert!(error.message().with_flags().ends_with("by --exclude-op"));
    assert_eq!(error.message().worded(|_| None), error.to_string());
}

#[test]
fn warnings_have_kinds_and_a_result_stores_them_with_flags() {
    let mut settings = Settings::default();
    settings.costs.insert("absent", 2.0);
    settings.delays.insert("absent", 2.0);
    settings.starts.push(Start::new("old", [("R", "gone")]));
    let best = eboost::extract(&egraph(), &settings).unwrap();
    let kinds = Vec::from_iter(best.warnings.iter().map(|warning| warning.kind));
    let expected = [
        WarningKind::UnknownName,
        WarningKind::NoEffect,
        WarningKind::Start,
    ];
    assert_eq!(kinds, expected);
    assert!(marked(&best.warnings[2]).ends_with("class <class R> is needed but has no choice"));
    let mut json = Vec::new();
    best.write_json(&mut json).unwrap();
    assert!(String::from_utf8(json).unwrap().contains("add --max-delay"));
}

#[test]
fn a_declared_op_is_no_misspelling() {
    let mut settings = Settings::default();
    settings.costs.insert("Mul", 2.0);
    settings.exclude_ops.push("Mul".into());
    settings
        .budgets
        .extend([("Mul".into(), 0.0), ("dsp".into(), 0.0)]);
    settings.uses.insert("dsp".into(), settings.costs.clone());
    let warnings = |settings: &Settings| eboost::extract(&egraph(), settings).unwrap().warnings;
    assert_eq!(warnings(&settings).len(), 5);
    settings.declared_ops.insert("Mul".into());
    assert_eq!(warnings(&settings), []);
}

#[test]
fn the_library_names_its_settings_and_no_flags() {
    let egraph = eboost::Builder::new()
        .add_node("x", "X", "x", 1.0, &[])
        .clone()
        .build();
    let error = eboost::extract(&egraph.unwrap(), &Default::default()).unwrap_err();
    assert!(
        error
            .to_string()
            .contains("name one with `Settings::roots`"),
        "{error}"
    );
}
