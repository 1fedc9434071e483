//! How the annealer spends its time. The values come from sweeps on the suites and on random constants.

#[derive(Clone, Copy)]
pub struct Tuning {
    /// The temperatures at the start and at the end, in typical terms.
    pub hot: f64,
    pub cold: f64,
    /// A window is short, but for one in so many, which has up to `long_window` parts.
    pub moves_per_long_window: u8,
    pub long_window: usize,
    /// So many neighbouring parts of a long sum may form an entry of the dictionary.
    pub neighbours: usize,
    /// A stale dictionary is rebuilt once the moves have cost this many times as much as that does.
    pub staleness: u64,
    /// The widths of most beam searches, and of one in ten.
    pub narrow_beam: usize,
    pub wide_beam: usize,
    /// About how many entries are tried at each end of a remainder; twice as many in the first step.
    pub fan_out: u32,
    /// Scores are blurred by up to this many bits, so that each search takes other paths.
    pub noise_bits: i64,
}

impl Tuning {
    pub const USUAL: Self = Self {
        hot: 0.37,
        cold: 0.17,
        moves_per_long_window: 10,
        long_window: 40,
        neighbours: 4,
        staleness: 8,
        narrow_beam: 4,
        wide_beam: 32,
        fan_out: 8,
        noise_bits: 4,
    };
    /// Each part of a large network gets few moves, so they must be quick, and there is no time to recover from heat.
    pub const FOR_LARGE: Self =
        Self { hot: 0.3, cold: 0.1, neighbours: 2, narrow_beam: 2, wide_beam: 2, fan_out: 4, ..Self::USUAL };
    /// Pairs come about by chance, so what pays is many quick moves over few, much read values.
    pub const FOR_PAIRS: Self = Self {
        hot: 0.42,
        cold: 0.26,
        moves_per_long_window: 2,
        long_window: 14,
        neighbours: 2,
        staleness: 6,
        narrow_beam: 1,
        wide_beam: 8,
        fan_out: 16,
        noise_bits: 2,
    };
}
