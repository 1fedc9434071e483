//! How the annealer spends its time. The values come from sweeps on the suites and on random constants.

#[derive(Clone, Copy)]
pub struct Tuning {
    /// The temperatures at the start and at the end, in typical terms.
    pub hot: f64,
    pub cold: f64,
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
        neighbours: 4,
        staleness: 8,
        narrow_beam: 4,
        wide_beam: 32,
        fan_out: 8,
        noise_bits: 4,
    };
    /// Pairs come about by chance, so what pays is many quick moves over few, much read values.
    pub const FOR_PAIRS: Self = Self {
        hot: 0.48,
        cold: 0.26,
        neighbours: 2,
        staleness: 3,
        narrow_beam: 1,
        wide_beam: 8,
        fan_out: 16,
        noise_bits: 2,
    };
}
