//! Whether a step will find its memory. A failed allocation aborts the process, so steps ask first.

use std::fs;

/// Less than this is not worth a system call: a process so close to its cap fails anywhere.
const TRIVIAL: usize = 4 << 20;

/// The address space that the system's allocator takes at once for a further thread.
pub(crate) const THREAD_BYTES: usize = 128 << 20;

/// Whether one allocation of this many bytes succeeds.
pub(crate) fn has_room(bytes: usize) -> bool {
    let mut probe = Vec::<u8>::new();
    let found = bytes < TRIVIAL || probe.try_reserve_exact(bytes).is_ok();
    // An allocation that nothing uses may be optimised away, and then always succeeds.
    std::hint::black_box(&probe);
    found
}

/// The caps of `ulimit -v` and `ulimit -d`, each with the field of the process's status that it
/// limits. Unlike a probe, a look at these takes no memory away from other threads.
#[derive(Clone, Default)]
pub(crate) struct Caps(Vec<(&'static str, usize)>);

impl Caps {
    /// Only Linux tells of them, and few other systems enforce them.
    pub fn of_process() -> Self {
        let limits = fs::read_to_string("/proc/self/limits").unwrap_or_default();
        let kinds = [
            ("Max address space", "VmSize:"),
            ("Max data size", "VmData:"),
        ];
        let cap = |&(name, field)| Some((field, number_after(&limits, name)?));
        Self(kinds.iter().filter_map(cap).collect())
    }

    /// The bytes that the process may still take.
    pub fn room(&self) -> usize {
        if self.0.is_empty() {
            return usize::MAX;
        }
        let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
        let room = |&(field, cap): &(&str, usize)| {
            let kibibytes = number_after(&status, field).unwrap_or(0);
            cap.saturating_sub(kibibytes << 10)
        };
        self.0.iter().map(room).fold(usize::MAX, usize::min)
    }
}

fn number_after(text: &str, label: &str) -> Option<usize> {
    let rest = text.lines().find_map(|line| line.strip_prefix(label))?;
    rest.split_whitespace().next()?.parse().ok()
}
