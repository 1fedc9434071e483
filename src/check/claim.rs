//! What a module is said to do, and how well that is known.

use num_bigint::BigInt;
use serde::{Deserialize, Serialize};

use crate::graph::{InputFormat, OutputFormat, PortShape, Products};
use crate::input::hdl::{Selection, Tie};
use crate::rtl::outside::OutsideModule;
use crate::rtl::{Core, HdlModule, Interface};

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

    pub fn weaker(self, other: Self) -> Self {
        if self == Self::Proved || other == Self::Sampled { other } else { self }
    }
}

const VALID: &str = "y_valid";

/// `Err` says why the design is wrong, with the input that shows it where there is one.
pub type Verdict = Result<Proof, String>;

/// The bits that hold a product.
#[derive(Debug, Clone)]
pub struct ClaimedOutput {
    pub port: Selection,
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
    pub outputs: Vec<ClaimedOutput>,
    /// The flow control to check.
    pub interface: Interface,
    pub ties: Vec<Tie>,
    /// We wrote it, so it must be proved, and sampling won't do.
    pub is_ours: bool,
}

impl Claim {
    /// The port that holds every right result.
    pub fn port(&self, constant: &BigInt) -> PortShape {
        Products { constants: &[], input: self.format, output: self.kept }.port(constant)
    }

    /// How many bits an output needs. `None` for the valid bit.
    pub(super) fn width_of(&self, output: &ClaimedOutput) -> Option<usize> {
        let is_valid_bit = self.interface.valid && output.port.name == VALID;
        (!is_valid_bit).then(|| self.port(&output.constant).width as usize)
    }

    pub fn latency(&self) -> u32 {
        self.outputs.first().map_or(0, |output| output.latency)
    }

    /// The same, with `y_valid` as the only output.
    pub(super) fn of_valid_bit(&self) -> Option<Self> {
        let output =
            ClaimedOutput { port: Selection::whole(VALID.into()), constant: BigInt::ZERO, latency: self.latency() };
        self.interface.valid.then(|| Self { outputs: vec![output], ..self.clone() })
    }

    /// About the data at the module's own ports.
    pub fn of_ports(module: &HdlModule) -> Self {
        let output = |(index, constant): (usize, &BigInt)| ClaimedOutput {
            port: Selection::whole(format!("y{index}")),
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
            ties: Vec::from_iter(module.interface.enable.then(|| Tie { port: "en".into(), value: 1u8.into() })),
            outputs: module.products.constants.iter().enumerate().map(output).collect(),
            is_ours: false,
        }
    }

    /// The same, once the module is flattened into the wrapper that fits it to three pins.
    pub(super) fn within_pins(&self) -> Self {
        let inner = |output: &ClaimedOutput| ClaimedOutput { port: output.port.within("core"), ..output.clone() };
        Self {
            top: format!("{}_pins", self.top),
            input: format!("core.{}", self.input),
            outputs: self.outputs.iter().map(inner).collect(),
            ties: self.ties.iter().map(|tie| Tie { port: format!("core.{}", tie.port), ..tie.clone() }).collect(),
            ..self.clone()
        }
    }

    /// About the ports of the outside design in a module.
    pub fn of_outside(module: &HdlModule, outside: &OutsideModule) -> Self {
        let claim = Self::of_ports(module);
        let own = |(ours, port): (&ClaimedOutput, &Selection)| ClaimedOutput {
            port: port.clone(),
            latency: outside.latency,
            ..ours.clone()
        };
        Self {
            top: outside.top.name.clone(),
            clock: outside.clock.clone().unwrap_or_default(),
            input: outside.input.clone(),
            outputs: claim.outputs.iter().zip(&outside.outputs).map(own).collect(),
            ties: outside.ties.clone(),
            ..claim
        }
    }

    /// About its text. An outside design's ports count too, since they may be wider than ours.
    pub fn of_source(module: &HdlModule) -> Self {
        let mut claim = Self::of_ports(module);
        let Core::Outside(outside) = module.core else {
            return Self { is_ours: true, interface: module.interface, ties: Vec::new(), ..claim };
        };
        let inner = |(ours, port): (&ClaimedOutput, Selection)| ClaimedOutput {
            port,
            latency: ours.latency - 1,
            ..ours.clone()
        };
        let inner: Vec<_> = claim.outputs.iter().zip(outside.output_paths(module.name)).map(inner).collect();
        claim.outputs.extend(inner);
        claim
    }
}
