//! How much memory a solve may take.
//!
//! This reads three Linux files itself: `sysinfo` would bring a process table for one number.

use std::fs::read_to_string;

use crate::{Error, Result};

/// The bytes that this process can still take: the least of what the machine, its cgroup and its
/// address-space limit leave. `None` where the system does not tell, which is outside Linux.
pub fn available_memory() -> Option<u64> {
    let machine = field("/proc/meminfo", "MemAvailable:").map(|kib| kib * 1024);
    let mapped = field("/proc/self/status", "VmSize:").unwrap_or(0) * 1024;
    let address_space = field("/proc/self/limits", "Max address space");
    let address_space = address_space.map(|limit| limit.saturating_sub(mapped));
    [machine, address_space, cgroup()]
        .into_iter()
        .flatten()
        .min()
}

/// The tightest limit on the way from this process's cgroup to the root, less what is in use.
/// File caches do not count as used: the kernel drops them on demand.
fn cgroup() -> Option<u64> {
    let membership = read_to_string("/proc/self/cgroup").ok()?;
    let free = membership.lines().filter_map(|line| {
        let (root, limit, used, group) = match line.split_once(":memory:") {
            Some((_, group)) => (
                "/sys/fs/cgroup/memory",
                "limit_in_bytes",
                "total_rss ",
                group,
            ),
            None => ("/sys/fs/cgroup", "max", "anon ", line.strip_prefix("0::")?),
        };
        let free_in = |group: &std::path::Path| {
            let file = |name| format!("{root}{}/memory.{name}", group.display());
            Some(field(&file(limit), "")?.saturating_sub(field(&file("stat"), used).unwrap_or(0)))
        };
        std::path::Path::new(group)
            .ancestors()
            .filter_map(free_in)
            .min()
    });
    free.min()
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
