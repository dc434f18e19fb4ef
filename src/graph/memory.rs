//! Whether a step will find its memory. A failed allocation aborts the process, so steps ask first.

/// Less than this is not worth a system call: a process so close to its cap fails anywhere.
const TRIVIAL: usize = 4 << 20;

/// Whether the process may take this many more bytes, under a cap such as `ulimit -v`.
pub(crate) fn has_room(bytes: usize) -> bool {
    let mut probe = Vec::<u8>::new();
    let found = bytes < TRIVIAL || probe.try_reserve_exact(bytes).is_ok();
    // An allocation that nothing uses may be optimised away, and then always succeeds.
    std::hint::black_box(&probe);
    found
}
