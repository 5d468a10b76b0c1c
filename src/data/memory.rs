//! Refuses work that cannot fit in memory, before the system kills the process for it.

use sysinfo::System;

use super::{Diagnostic, Result};

/// Asking the system costs more than anything smaller does.
const WORTH_ASKING: u64 = 32 << 20;

/// Fails if `bytes` more are not to be had; `purpose` says what for.
pub fn require(bytes: u64, purpose: impl FnOnce() -> String) -> Result<()> {
    let Some(free) = (bytes >= WORTH_ASKING).then(available).flatten().filter(|&free| free < bytes)
    else {
        return Ok(());
    };
    let message =
        format!("{} needs {} MB of memory, but {} MB are free", purpose(), bytes >> 20, free >> 20);
    Err(Diagnostic::new("out_of_memory", message).help(
        "Check that dimensions meant to match have the same name, or select less. \
         RAYON_NUM_THREADS=1 runs one step at a time.",
    ))
}

/// The same for so many numbers.
pub fn require_cells(cells: usize, purpose: impl FnOnce() -> String) -> Result<()> {
    require((cells as u64).saturating_mul(size_of::<f64>() as u64), purpose)
}

/// The least that the machine, a container and `ulimit -v` leave; `None` if the system does not say.
fn available() -> Option<u64> {
    let mut system = System::new();
    system.refresh_memory();
    // Other systems compress memory or grow their swap, so what is free now is no limit there.
    let unused =
        if cfg!(target_os = "linux") { system.available_memory() } else { system.total_memory() };
    let machine = (system.total_memory() > 0).then(|| unused + system.free_swap());
    // A container's own "free" figure counts cached files as used.
    let container = system
        .cgroup_limits()
        .map(|limits| limits.total_memory.saturating_sub(limits.rss) + limits.free_swap);
    [machine, container, address_space_left()].into_iter().flatten().min()
}

fn address_space_left() -> Option<u64> {
    let figure = |file: &str, name: &str| -> Option<u64> {
        let text = std::fs::read_to_string(file).ok()?;
        text.lines()
            .find_map(|line| line.strip_prefix(name))?
            .split_whitespace()
            .next()?
            .parse()
            .ok()
    };
    let limit = figure("/proc/self/limits", "Max address space")?;
    Some(limit.saturating_sub(figure("/proc/self/status", "VmSize:")? << 10))
}
