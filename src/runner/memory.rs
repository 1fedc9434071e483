//! How many runs of a tool fit in this machine's memory.

/// At least one. `None` where the machine does not tell.
pub fn runs_that_fit(bytes_each: u64) -> Option<usize> {
    let read = |path| std::fs::read_to_string(path).unwrap_or_default();
    // A container or a batch job may have less than the machine.
    let own_group =
        read("/proc/self/cgroup".into()).lines().find_map(|line| Some(line.strip_prefix("0::")?.to_string()));
    let group = std::path::PathBuf::from(format!("/sys/fs/cgroup{}", own_group.unwrap_or_default()));
    let limits =
        group.ancestors().flat_map(|group| ["memory.max", "memory/memory.limit_in_bytes"].map(|name| group.join(name)));
    fitting(&read("/proc/meminfo".into()), &Vec::from_iter(limits.map(read)), bytes_each)
}

fn fitting(meminfo: &str, limits: &[String], bytes_each: u64) -> Option<usize> {
    let kilobytes = |line: &str| line.strip_prefix("MemAvailable:")?.split_whitespace().next()?.parse::<u64>().ok();
    let available = meminfo.lines().find_map(kilobytes).map(|kilobytes| kilobytes << 10);
    let least = limits.iter().filter_map(|limit| limit.trim().parse().ok()).chain(available).min()?;
    Some((least / bytes_each).max(1) as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_limit_counts_and_one_run_always_fits() {
        let meminfo = "MemTotal:       67108864 kB\nMemAvailable:   16777216 kB\n";
        for (limit, runs) in [("max\n", 5), ("8589934592\n", 2), ("1000\n", 1)] {
            assert_eq!(fitting(meminfo, &[limit.into()], 3 << 30), Some(runs));
        }
        assert_eq!(fitting("", &[], 3 << 30), None);
        assert!(runs_that_fit(1) > Some(1 << 20));
    }
}
