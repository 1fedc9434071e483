//! What a spec's inputs are.

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum JobKind {
    /// There is one, and each output is a multiple of it.
    #[default]
    Products,
    /// Each has a port.
    Matrix,
    /// Input k is the one port as it was k valid samples earlier, or 0 if that was before power-up or a reset.
    Filter,
}

impl JobKind {
    /// That of its flag. Products need none.
    pub fn name(self) -> Option<&'static str> {
        match self {
            Self::Products => None,
            Self::Matrix => Some("matrix"),
            Self::Filter => Some("fir"),
        }
    }

    /// The name of an input's port, or of an earlier sample.
    pub fn input_name(self, input: usize) -> String {
        match (self, input) {
            (Self::Matrix, _) => format!("x{input}"),
            (_, 0) => "x".into(),
            _ => format!("x[n-{input}]"),
        }
    }

    /// How many of a spec's inputs have a port. Those come first.
    pub fn ports(self, inputs: usize) -> usize {
        if self == Self::Filter { 1 } else { inputs }
    }
}
