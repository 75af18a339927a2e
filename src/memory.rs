//! Asking before some work whether its memory will be granted, which turns an abort later into a message now.

use crate::error::{Error, Result};
use std::fs::read_to_string;
use std::path::Path;

/// Work that needs no more than this is taken to fit.
const BYTES_TAKEN_FOR_GRANTED: f64 = 3e7;

fn can_allocate(bytes: f64) -> bool {
    // The compiler would otherwise leave out an allocation that is never used.
    std::hint::black_box(&mut Vec::<u8>::new()).try_reserve_exact(bytes as usize).is_ok()
}

/// The least limit of the control groups that hold this process, as Slurm and containers set them on Linux. Such a limit
/// lets an allocation succeed, and kills the process that uses it.
fn limit_of_control_groups() -> Option<f64> {
    let groups = read_to_string("/proc/self/cgroup").ok()?;
    let mut files = Vec::new();
    for line in groups.lines() {
        let (root, name, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("/sys/fs/cgroup", "memory.max", group),
            [_, "memory", group] => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            _ => continue,
        };
        files.extend(
            Path::new(group.trim_start_matches('/')).ancestors().map(|group| Path::new(root).join(group).join(name)),
        );
    }
    files.iter().filter_map(|file| read_to_string(file).ok()?.trim().parse().ok()).min_by(f64::total_cmp)
}

/// Refuses `things`, such as `400000 points`, if they need more `bytes` than there are.
pub fn check(bytes: f64, things: &str) -> Result<()> {
    if bytes <= BYTES_TAKEN_FOR_GRANTED
        || (can_allocate(bytes) && limit_of_control_groups().is_none_or(|limit| bytes < limit))
    {
        return Ok(());
    }
    Err(Error::input(format!("{things} need about {:.0} MB, and there is not that much memory", bytes / 1e6)))
}
