//! What a module is said to do, and how well that is known.

use num_bigint::BigInt;
use serde::{Deserialize, Serialize};

use crate::graph::{InputFormat, OutputFormat, PortShape, Products};
use crate::rtl::{Core, Interface, Module};

/// How a design was shown to be right.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Proof {
    Proved,
    /// Every input was tried.
    Exhaustive,
    /// Only some inputs were tried.
    Sampled,
}

impl Proof {
    pub fn name(self) -> &'static str {
        match self {
            Self::Proved => "proved",
            Self::Exhaustive => "exhaustive",
            Self::Sampled => "sampled",
        }
    }

    pub fn covers_every_input(self) -> bool {
        self != Self::Sampled
    }
}

/// `Err` says why the design is wrong, with the input that shows it where there is one.
pub type Verdict = Result<Proof, String>;

/// A wire that holds a product.
#[derive(Debug, Clone)]
pub struct Output {
    pub wire: String,
    pub constant: BigInt,
    /// The clock edges from the input to this wire.
    pub latency: u32,
}

#[derive(Debug, Clone)]
pub struct Claim {
    pub top: String,
    pub clock: String,
    pub input: String,
    pub format: InputFormat,
    pub kept: OutputFormat,
    pub outputs: Vec<Output>,
    /// The flow control to check.
    pub interface: Interface,
    /// Inputs that are held at a level.
    pub ties: Vec<(String, bool)>,
    /// We wrote it, so it must be proved, and sampling won't do.
    pub is_ours: bool,
}

impl Claim {
    /// The port that holds every right result.
    pub fn port(&self, constant: &BigInt) -> PortShape {
        Products { constants: &[], input: self.format, output: self.kept }.port(constant)
    }

    /// The levels at which data flows.
    pub fn flowing(interface: Interface) -> Vec<(String, bool)> {
        Vec::from_iter(interface.enable.then(|| ("en".into(), true)))
    }

    /// About the data at the module's own ports.
    pub fn of_ports(module: &Module) -> Self {
        let output = |(index, constant): (usize, &BigInt)| Output {
            wire: format!("y{index}"),
            constant: constant.clone(),
            latency: module.latency(),
        };
        Self {
            top: module.name.to_string(),
            clock: "clk".into(),
            input: "x".into(),
            format: module.products.input,
            kept: module.products.output,
            interface: Interface::default(),
            ties: Self::flowing(module.interface),
            outputs: module.products.constants.iter().enumerate().map(output).collect(),
            is_ours: false,
        }
    }

    /// The same, once the module is flattened into the wrapper that fits it to three pins.
    pub(super) fn within_pins(&self) -> Self {
        let inner = |output: &Output| Output { wire: format!("core.{}", output.wire), ..output.clone() };
        Self {
            top: format!("{}_pins", self.top),
            input: format!("core.{}", self.input),
            outputs: self.outputs.iter().map(inner).collect(),
            ties: self.ties.iter().map(|(wire, level)| (format!("core.{wire}"), *level)).collect(),
            ..self.clone()
        }
    }

    /// About its text. An outside design's ports count too, since they may be wider than ours.
    pub fn of_source(module: &Module) -> Self {
        let mut claim = Self::of_ports(module);
        let Core::Outside(outside) = module.core else {
            return Self { is_ours: true, interface: module.interface, ..claim };
        };
        let inner = |(ours, wire): (&Output, String)| Output { wire, latency: ours.latency - 1, ..ours.clone() };
        let inner: Vec<_> = claim.outputs.iter().zip(outside.output_paths(module.name)).map(inner).collect();
        claim.outputs.extend(inner);
        claim
    }
}
