//! What a circuit is made of.

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Adders {
    #[default]
    Ripple,
    Ternary,
    CarrySave,
    /// Carry-save only where that pays.
    Hybrid,
}

impl Adders {
    pub const NAMES: [(&str, Self); 4] = [
        ("ripple", Self::Ripple),
        ("ternary", Self::Ternary),
        ("carry-save", Self::CarrySave),
        ("hybrid", Self::Hybrid),
    ];

    pub fn saves_carries(self) -> bool {
        matches!(self, Self::CarrySave | Self::Hybrid)
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Style {
    pub adders: Adders,
    /// A graph's nodes up to this depth are looked up in tables.
    pub table_levels: u32,
}

impl Style {
    /// The most operands of an adder.
    pub fn arity(self) -> usize {
        2 + usize::from(self.adders == Adders::Ternary)
    }
}
