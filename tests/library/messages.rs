//! Errors and warnings as values.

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
