//! The memory limits of Linux's control groups, which schedulers and containers set.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::number_after;

/// Version 1 writes "no limit" as a number just under 2^63.
const UNLIMITED: u64 = 1 << 62;

/// A run asks far more often than the files are worth reading. An answer stands for as long as it
/// would take to fill the room at this speed, within these bounds.
const BYTES_PER_NANOSECOND: usize = 32;
const SHORTEST_WAIT: Duration = Duration::from_millis(1);
const LONGEST_WAIT: Duration = Duration::from_millis(100);

/// The names that one version of cgroups uses.
struct Version {
    file_system: &'static str,
    /// In `/proc/self/cgroup` and among the options of the mount. Version 2 names none.
    controller: &'static str,
    limit: &'static str,
    usage: &'static str,
    /// The lines of `memory.stat` that count cached files. They are part of the usage, but the
    /// kernel drops them before it kills.
    cache: [&'static str; 2],
}

static VERSIONS: [Version; 2] = [
    Version {
        file_system: "cgroup",
        controller: "memory",
        limit: "memory.limit_in_bytes",
        usage: "memory.usage_in_bytes",
        cache: ["total_active_file ", "total_inactive_file "],
    },
    Version {
        file_system: "cgroup2",
        controller: "",
        limit: "memory.max",
        usage: "memory.current",
        cache: ["active_file ", "inactive_file "],
    },
];

impl Version {
    /// The folders of the process's group and of those above it. Slurm, for one, limits a job and
    /// puts its tasks in groups further down.
    fn folders(&self, memberships: &str, mounts: &str) -> Option<Vec<PathBuf>> {
        let has_controller = |list: &str| list.split(',').any(|name| name == self.controller);
        let group = memberships.lines().find_map(|line| {
            let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
            has_controller(controllers).then_some(Path::new(group))
        })?;
        mounts.lines().find_map(|line| {
            let (place, kind) = line.split_once(" - ")?;
            let (mut place, mut kind) = (place.split(' '), kind.split(' '));
            let (root, point) = (place.nth(3)?, Path::new(place.next()?));
            let is_own = kind.next()? == self.file_system
                && (self.controller.is_empty() || has_controller(kind.nth(1)?));
            // A container may see only its own branch of the tree.
            let below = group.strip_prefix(root).ok().filter(|_| is_own)?;
            Some(below.ancestors().map(|group| point.join(group)).collect())
        })
    }
}

struct Cgroup {
    folder: PathBuf,
    version: &'static Version,
}

impl Cgroup {
    /// `None` if it has no limit.
    fn room(&self) -> Option<usize> {
        let read = |name| fs::read_to_string(self.folder.join(name)).ok();
        let number = |name| number_after::<usize>(&read(name)?, "");
        let limit = number(self.version.limit).filter(|&limit| (limit as u64) < UNLIMITED)?;
        let (usage, stat) = (number(self.version.usage)?, read("memory.stat")?);
        let cache = self.version.cache.iter();
        let cache = cache
            .filter_map(|label| number_after::<usize>(&stat, label))
            .sum();
        Some(limit.saturating_sub(usage.saturating_sub(cache)))
    }
}

/// The groups that limit a process's memory.
pub(super) struct Cgroups {
    limited: Vec<Cgroup>,
    /// The last answer, and until when it stands.
    last: Mutex<(usize, Instant)>,
}

impl Cgroups {
    pub fn of_process() -> &'static Self {
        static OWN: LazyLock<Cgroups> = LazyLock::new(|| Cgroups::of(Path::new("/proc/self")));
        &OWN
    }

    fn of(process: &Path) -> Self {
        let read = |name| fs::read_to_string(process.join(name)).unwrap_or_default();
        let (memberships, mounts) = (read("cgroup"), read("mountinfo"));
        let groups = VERSIONS.iter().flat_map(|version| {
            let folders = version.folders(&memberships, &mounts).into_iter().flatten();
            folders.map(move |folder| Cgroup { folder, version })
        });
        Self {
            limited: groups.filter(|group| group.room().is_some()).collect(),
            last: Mutex::new((0, Instant::now())),
        }
    }

    /// The bytes that are left under the tightest limit. The other processes of a group count too,
    /// such as a solver that the run has started.
    pub fn room(&self) -> usize {
        if self.limited.is_empty() {
            return usize::MAX;
        }
        let (mut last, now) = (self.last.lock(), Instant::now());
        if now >= last.1 {
            let rooms = self.limited.iter().filter_map(Cgroup::room);
            let room = rooms.fold(usize::MAX, usize::min);
            let filled = Duration::from_nanos((room / BYTES_PER_NANOSECOND) as u64);
            *last = (room, now + filled.clamp(SHORTEST_WAIT, LONGEST_WAIT));
        }
        last.0
    }
}

#[cfg(test)]
mod tests {
    use tempfile::TempDir;

    use super::*;
    use crate::Cancel;
    use crate::meters::Clock;
    use crate::meters::memory::Caps;

    /// The files of a process and of its groups. In their text, `@` stands for the folder.
    fn system(files: &[(&str, &str)]) -> TempDir {
        let folder = TempDir::new().unwrap();
        for (name, text) in files {
            let path = folder.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text.replace('@', folder.path().to_str().unwrap())).unwrap();
        }
        folder
    }

    /// A task in a step of a job. The job has less room, although the step has the lower limit.
    fn version_2() -> TempDir {
        let stat = "anon 500\nfile 400\ninactive_anon 7\ninactive_file 200\nactive_file 100\n";
        system(&[
            ("cgroup", "0::/job/step/task\n"),
            (
                "mountinfo",
                "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n\
                 30 22 0:26 / @/v2 rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n",
            ),
            ("v2/job/memory.max", "1000\n"),
            ("v2/job/memory.current", "900\n"),
            ("v2/job/memory.stat", stat),
            ("v2/job/step/memory.max", "800\n"),
            ("v2/job/step/memory.current", "350\n"),
            ("v2/job/step/memory.stat", stat),
            ("v2/job/step/task/memory.max", "max\n"),
            ("v2/job/step/task/memory.current", "350\n"),
            ("v2/job/step/task/memory.stat", stat),
        ])
    }

    /// A container whose own group is the root of its mount.
    fn version_1(limit: &str) -> TempDir {
        system(&[
            ("cgroup", "5:cpu,cpuacct:/\n4:memory:/pod/a:b\n0::/\n"),
            (
                "mountinfo",
                "37 36 0:33 / @/cpu rw - cgroup cgroup rw,cpu,cpuacct\n\
                 39 36 0:36 /other @/other rw - cgroup cgroup rw,memory\n\
                 40 36 0:36 /pod/a:b @/memory rw - cgroup cgroup rw,memory\n\
                 46 36 0:42 / @/unified rw - cgroup2 cgroup2 rw\n",
            ),
            ("memory/memory.limit_in_bytes", limit),
            ("memory/memory.usage_in_bytes", "900\n"),
            (
                "memory/memory.stat",
                "inactive_file 1\nactive_file 2\ntotal_inactive_file 30\ntotal_active_file 20\n",
            ),
        ])
    }

    #[test]
    fn the_room_is_that_under_the_tightest_limit_and_cached_files_take_none() {
        for (system, room) in [
            (version_2(), 400),
            (version_1("1000\n"), 150),
            (version_1("800\n"), 0),
            (version_1("9223372036854771712\n"), usize::MAX),
            (system(&[]), usize::MAX),
        ] {
            assert_eq!(Cgroups::of(system.path()).room(), room);
        }
    }

    #[test]
    fn a_run_stops_once_its_cgroup_has_less_room_than_the_reserve() {
        for (system, usage) in [
            (version_2(), "v2/job/memory.current"),
            (version_1("1300\n"), "memory/memory.usage_in_bytes"),
        ] {
            let caps = Caps {
                cgroups: Some(Box::leak(Box::new(Cgroups::of(system.path())))),
                ..Caps::default()
            };
            let clock = Clock::new(None, &Cancel::default());
            clock.reserve_memory(caps.beside_threads(64), 300);
            assert!(!clock.should_stop());
            fs::write(system.path().join(usage), "1100\n").unwrap();
            std::thread::sleep(LONGEST_WAIT);
            assert!(clock.should_stop() && clock.has_run_short());
        }
    }
}
