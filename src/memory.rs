//! How much memory a solve may take.
//!
//! On Linux this reads a few files itself, since `sysinfo` knows neither `ulimit` nor nested cgroups.

use std::fs::read_to_string;

use crate::{Error, Result};

/// The bytes that this process can still take: the least of what the machine, its cgroup and its
/// limits on address space and data leave. Outside Linux it is the machine's physical memory.
/// `None` where the system does not tell.
pub fn available_memory() -> Option<u64> {
    let left = |limit, used| {
        let used = field("/proc/self/status", used).unwrap_or(0) * 1024;
        Some(field("/proc/self/limits", limit)?.saturating_sub(used))
    };
    let limits = [
        left("Max address space", "VmSize:"),
        left("Max data size", "VmData:"),
    ];
    let membership = read_to_string("/proc/self/cgroup").unwrap_or_default();
    let cgroup = left_in_cgroup("/sys/fs/cgroup", &membership);
    limits
        .into_iter()
        .chain([machine_memory(), cgroup])
        .flatten()
        .min()
}

/// Whether `ulimit -v` or `ulimit -d` is set.
#[cfg(all(feature = "cli", target_os = "linux", target_env = "gnu"))]
pub fn has_limited_address_space() -> bool {
    let limits = ["Max address space", "Max data size"];
    (limits.iter()).any(|limit| field("/proc/self/limits", limit).is_some())
}

#[cfg(target_os = "linux")]
fn machine_memory() -> Option<u64> {
    field("/proc/meminfo", "MemAvailable:").map(|kib| kib * 1024)
}

/// macOS and Windows fill what is free with caches and compress the rest, so the total counts.
#[cfg(not(target_os = "linux"))]
fn machine_memory() -> Option<u64> {
    let mut system = sysinfo::System::new();
    system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
    Some(system.total_memory()).filter(|&bytes| bytes > 0)
}

/// The tightest limit on the way from this process's cgroup to the root, less what is in use.
/// Beyond `memory.high` the kernel all but halts a process. Shared memory counts as used. File
/// caches do not: the kernel drops them on demand.
fn left_in_cgroup(mount: &str, membership: &str) -> Option<u64> {
    let left = membership.lines().filter_map(|line| {
        let (controller, limits, used, group): (_, &[_], _, _) = match line.split_once(":memory:") {
            Some((_, group)) => (
                "/memory",
                &["limit_in_bytes"],
                ["total_rss ", "total_shmem "],
                group,
            ),
            None => (
                "",
                &["max", "high"],
                ["anon ", "shmem "],
                line.strip_prefix("0::")?,
            ),
        };
        let left_in = |group: &std::path::Path| {
            let file = |name| format!("{mount}{controller}{}/memory.{name}", group.display());
            let limit = limits
                .iter()
                .filter_map(|name| field(&file(name), ""))
                .min()?;
            Some(
                limit.saturating_sub(
                    used.iter()
                        .filter_map(|key| field(&file(&"stat"), key))
                        .sum(),
                ),
            )
        };
        std::path::Path::new(group)
            .ancestors()
            .filter_map(left_in)
            .min()
    });
    left.min()
}

/// The number that follows `key` at the start of a line of the file.
fn field(path: &str, key: &str) -> Option<u64> {
    let text = read_to_string(path).ok()?;
    let rest = text.lines().find_map(|line| line.strip_prefix(key))?;
    rest.split_whitespace().next()?.parse().ok()
}

/// Refuses to go on if `needed` bytes exceed `limit`; `advice` names a way that fits.
pub fn require(needed: f64, limit: u64, advice: &str) -> Result<()> {
    if needed <= limit as f64 {
        return Ok(());
    }
    Err(Error::Memory {
        needed: needed as u64,
        limit,
        advice: advice.to_owned(),
    })
}

/// A size in decimal units, for messages.
pub fn format_bytes(bytes: u64) -> String {
    let units = [(1e12, "TB"), (1e9, "GB"), (1e6, "MB"), (1e3, "kB")];
    match units.into_iter().find(|unit| bytes as f64 >= unit.0) {
        Some((size, name)) => format!("{:.1} {name}", bytes as f64 / size),
        None => format!("{bytes} B"),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_soft_limit_of_a_parent_group_and_shared_memory_count() {
        let mount = tempfile::tempdir().unwrap();
        std::fs::create_dir_all(mount.path().join("job/step")).unwrap();
        for (name, text) in [
            ("job/memory.max", "9000"),
            ("job/memory.high", "5000"),
            ("job/memory.stat", "anon 1000\nfile 3000\nshmem 500\n"),
            ("job/step/memory.max", "max"),
        ] {
            std::fs::write(mount.path().join(name), text).unwrap();
        }
        let left = super::left_in_cgroup(mount.path().to_str().unwrap(), "0::/job/step\n");
        assert_eq!(left, Some(3500));
    }
}
