//! Lets messages name a setting as the caller knows it. Only for eboost's own commands and bindings.

use parking_lot::RwLock;

type Naming = fn(&str) -> String;

static NAMING: RwLock<Option<Naming>> = RwLock::new(None);

/// From now on, `naming` turns the name of a field, such as `roots`, into the caller's name for it.
pub fn set(naming: Naming) {
    *NAMING.write() = Some(naming);
}

/// The caller's name for what Rust calls `path`, such as `--root` for `Settings::roots`.
pub fn named(path: &str) -> String {
    match *NAMING.read() {
        Some(naming) => naming(path.trim_start_matches("Settings::")),
        None => format!("`{path}`"),
    }
}
