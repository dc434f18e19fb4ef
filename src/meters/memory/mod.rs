//! Whether a step will find its memory. A failed allocation aborts the process, and one beyond a
//! cgroup's limit has it killed, so steps ask first.

mod cgroup;

use std::fs;
use std::str::FromStr;

use self::cgroup::Cgroups;

/// Less than this is not worth a system call: a process so close to its cap fails anywhere.
const TRIVIAL: usize = 4 << 20;

/// The address space that the system's allocator takes at once for a further thread.
const THREAD_BYTES: usize = 128 << 20;

/// Whether one allocation of this many bytes succeeds, and can be filled.
pub(crate) fn has_room(bytes: usize) -> bool {
    let mut probe = Vec::<u8>::new();
    let found = bytes < TRIVIAL
        || Cgroups::of_process().room() >= bytes && probe.try_reserve_exact(bytes).is_ok();
    // An allocation that nothing uses may be optimised away, and then always succeeds.
    std::hint::black_box(&probe);
    found
}

/// The limits on the process's memory. Unlike a probe, a look at these takes no memory away from
/// other threads.
#[derive(Clone, Default)]
pub(crate) struct Caps {
    /// The caps of `ulimit -v` and `-d`, each with the field of the process's status that it limits.
    address_space: Vec<(&'static str, usize)>,
    cgroups: Option<&'static Cgroups>,
}

impl Caps {
    /// Only Linux tells of them, and few other systems enforce them.
    pub fn of_process() -> Self {
        let limits = fs::read_to_string("/proc/self/limits").unwrap_or_default();
        let kinds = [
            ("Max address space", "VmSize:"),
            ("Max data size", "VmData:"),
        ];
        let cap = |&(name, field)| Some((field, number_after(&limits, name)?));
        Self {
            address_space: kinds.iter().filter_map(cap).collect(),
            cgroups: Some(Cgroups::of_process()),
        }
    }

    /// What is left of them once this many further threads have started. A thread takes much
    /// address space, but hardly any of the memory in use, which is what a cgroup counts.
    pub fn beside_threads(&self, threads: usize) -> Self {
        let mut caps = self.clone();
        for (_, cap) in &mut caps.address_space {
            *cap = cap.saturating_sub(threads.saturating_mul(THREAD_BYTES));
        }
        caps
    }

    /// The bytes that the process may still take.
    pub fn room(&self) -> usize {
        let in_cgroups = self.cgroups.map_or(usize::MAX, Cgroups::room);
        if self.address_space.is_empty() {
            return in_cgroups;
        }
        let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
        let room = |&(field, cap): &(&str, usize)| {
            let kibibytes: usize = number_after(&status, field).unwrap_or(0);
            cap.saturating_sub(kibibytes << 10)
        };
        let rooms = self.address_space.iter().map(room);
        rooms.fold(in_cgroups, usize::min)
    }
}

/// The first word after `label` in the process's status, which only Linux has.
#[cfg(feature = "cli")]
pub(crate) fn process_status(label: &str) -> Option<String> {
    number_after(&fs::read_to_string("/proc/self/status").ok()?, label)
}

fn number_after<T: FromStr>(text: &str, label: &str) -> Option<T> {
    let rest = text.lines().find_map(|line| line.strip_prefix(label))?;
    rest.split_whitespace().next()?.parse().ok()
}
