//! What an input may hold. `docs/input.md` states the same figures.

pub(crate) const MAX_NODES: usize = 50_000_000;
/// Children of all nodes together.
pub(crate) const MAX_EDGES: usize = 200_000_000;
/// Children of one node, and roots.
pub(crate) const MAX_LIST: usize = 10_000_000;
/// All ids and ops together, each time that they are written.
pub(crate) const MAX_NAME_BYTES: u64 = 3 << 30;

pub(crate) const MAX_TEXT_BYTES: u64 = 32 << 30;
/// One node, list of roots or ignored value, with the blanks around it.
pub(crate) const MAX_ENTRY_BYTES: u64 = 256 << 20;
pub(crate) const MAX_STRING_BYTES: u64 = 16 << 20;
/// Lists and objects inside an ignored value.
pub(crate) const MAX_DEPTH: usize = 1000;

/// A limit in bytes as the manual writes it.
pub(crate) fn size(bytes: u64) -> String {
    match bytes >> 30 {
        0 => format!("{} MiB", bytes >> 20),
        gib => format!("{gib} GiB"),
    }
}
