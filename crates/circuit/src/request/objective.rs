//! What a design takes, and which of that counts.

/// Those that are not known are 0.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Resources {
    pub adders: u64,
    pub bit_adds: u64,
    /// Adders plus word registers.
    pub operations: u64,
    /// Or the area of standard cells.
    pub luts: f64,
    pub ffs: u64,
    pub period_ns: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Objective {
    Adders,
    BitAdds,
    Operations,
    /// LUTs.
    Area,
    /// LUTs times period.
    AreaDelay,
    LutsAndFlipFlops,
}

impl Objective {
    /// Those that a user can ask for. A clock asks for the last.
    pub const NAMES: [(&str, Self); 5] = [
        ("bit-adds", Self::BitAdds),
        ("adders", Self::Adders),
        ("area", Self::Area),
        ("area-delay", Self::AreaDelay),
        ("operations", Self::Operations),
    ];

    /// Less is better.
    pub fn score(self, resources: Resources) -> f64 {
        match self {
            Self::Adders => resources.adders as f64,
            Self::BitAdds => resources.bit_adds as f64,
            Self::Operations => resources.operations as f64,
            Self::Area => resources.luts,
            Self::AreaDelay => resources.luts * resources.period_ns,
            Self::LutsAndFlipFlops => resources.luts + resources.ffs as f64,
        }
    }

    /// What stands in for it where there is a graph and no device.
    pub fn in_a_graph(self) -> Self {
        match self {
            Self::Adders | Self::Operations => self,
            Self::BitAdds | Self::Area | Self::AreaDelay | Self::LutsAndFlipFlops => Self::BitAdds,
        }
    }

    /// The size of a design: its flip-flops count only where a clock placed them.
    pub fn of_size(has_clock: bool) -> Self {
        if has_clock { Self::LutsAndFlipFlops } else { Self::Area }
    }
}
