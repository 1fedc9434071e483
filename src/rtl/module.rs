//! The module around a core: its ports and their registers.

use serde_json::{Value, json};

use super::language::Language;
use super::name::ModuleName;
use super::outside::OutsideModule;
use super::state::{self, StateRegisters};
use super::text::{self, Body};
use super::{cells, product};
use crate::input::hdl::Verilog;
use crate::input::target::Target;
use crate::template::Template;
use shiftadd_circuit::Counts;
use shiftadd_circuit::netlist::Circuit;
use shiftadd_spec::Interface;
use shiftadd_spec::Reset;
use shiftadd_spec::Spec;
use shiftadd_spec::{Error, Result};
use shiftadd_spec::{JobKind, Overflow};

static VERILOG: Template = Template::new(include_str!("../../hdl/module.v.hbs"));
static VHDL: Template = Template::new(include_str!("../../hdl/module.vhd.hbs"));
/// Yosys takes time by the square of the registers in one block.
const OUTPUTS_IN_A_BLOCK: usize = 64;
/// Tools limit the length of a string.
const LONGEST_STATED: usize = 8000;
pub(super) const OUTSIDE_REMARK: &str = "An outside design, which follows below.";

/// What stands between the registers.
#[derive(Clone, Copy)]
pub enum Core<'a> {
    Adders {
        circuit: &'a Circuit,
        counts: Counts,
        /// The clock in MHz that it was planned for, and the target.
        planned: Option<(f64, &'a Target)>,
    },
    /// The language's `*`.
    Product,
    Outside(&'a OutsideModule),
}

#[derive(Clone, Copy)]
pub struct HdlModule<'a> {
    pub name: &'a ModuleName,
    pub spec: &'a Spec,
    pub core: Core<'a>,
}

impl HdlModule<'_> {
    pub fn latency(&self) -> u32 {
        let own = match self.core {
            Core::Adders { circuit, .. } => circuit.last_stage,
            Core::Product => 0,
            Core::Outside(outside) => outside.latency,
        };
        own + self.spec.interface.outer_registers()
    }

    /// With an outside design's text as it was given.
    pub fn text(&self, language: Language) -> Result<String> {
        match (self.core, language) {
            (Core::Outside(outside), Language::Verilog) => self.followed_by(&outside.sources.verilog()),
            (Core::Outside(_), Language::Vhdl) => Err(Error::invalid("an outside design is not written as VHDL")),
            _ => self.own_text(language),
        }
    }

    /// As the tools get it.
    pub fn portable(&self) -> Result<Verilog> {
        Ok(match self.core {
            Core::Outside(outside) => {
                let portable = outside.portable()?;
                Verilog { text: self.followed_by(&portable.text)?, companions: portable.companions.clone() }
            }
            _ => Verilog { text: self.own_text(Language::Verilog)?, ..Verilog::default() },
        })
    }

    fn followed_by(&self, outside: &str) -> Result<String> {
        Ok(format!("{}\n{}\n", self.own_text(Language::Verilog)?, OutsideModule::apart_from(outside, self.name)))
    }

    /// What the templates of a module and of its bench both need.
    pub(super) fn facts(&self, sources: impl IntoIterator<Item = String>) -> Value {
        let Interface { enable, valid, reset, no_input_register, no_output_register, .. } = self.spec.interface;
        let is_filter = self.spec.job == JobKind::Filter;
        let (part, passed) = (self.spec.part(), u64::from(self.spec.interface.pass_through));
        let held = passed * u64::from(self.latency());
        json!({
            "module": self.name,
            "inputs": text::inputs(self.spec),
            "has_clock": self.latency() > 0 || is_filter,
            "skips_bubbles": is_filter && valid,
            "outputs": text::ports(self.spec, sources),
            "latency": self.latency(),
            "part": part.map(|part| json!({ "bits": part.bits_text(), "rounding": part.rounding().to_string() })),
            "pass": (passed > 0).then(|| json!({ "bits": passed, "top": passed - 1, "held": held, "line_top": held + passed - 1 })),
            "enable": enable,
            "valid": valid,
            "reset": reset.is_some(),
            "is_sync": reset == Some(Reset::Sync),
            "is_async": reset == Some(Reset::Async),
            "input_register": !no_input_register,
            "output_register": !no_output_register,
        })
    }

    fn title(&self) -> String {
        let (inputs, outputs) = (self.spec.inputs.len(), self.spec.forms.len() / self.spec.operations.len().max(1));
        let then = match (self.spec.divisor(), self.spec.modulus()) {
            (None, None) => "",
            (Some(_), None) => ", and divides",
            (None, Some(_)) => ", and takes the remainder",
            (Some(_), Some(_)) => ", and divides with a remainder",
        };
        match self.spec.job {
            JobKind::Products => format!("Multiplies x by {outputs} constant(s){then}."),
            JobKind::Matrix => format!("Multiplies {inputs} input(s) by a matrix of {outputs} row(s){then}."),
            JobKind::Filter => format!("Filters x with {inputs} tap(s). The history is zero at power-up."),
        }
    }

    /// What `check` could not tell from the constants, beyond the kept bits.
    fn stated(&self) -> impl Iterator<Item = (&'static str, String)> {
        let (spec, overflow) = (self.spec, self.spec.output.overflow());
        let sums = spec.forms.iter().step_by(spec.operations.len().max(1));
        let biases = spec.has_bias().then(|| Vec::from_iter(sums.map(|form| form.bias().to_string())).join(","));
        let facts = [
            ("JOB", spec.job.name().map(String::from)),
            ("OVERFLOW", (overflow != Overflow::Wrap).then(|| overflow.to_string())),
            ("BIAS", biases),
            ("DIVIDE_BY", spec.divisor().map(ToString::to_string)),
            ("MODULO", spec.modulus().map(|(modulus, _)| modulus.to_string())),
            (
                "LAZY",
                spec.modulus().filter(|(_, multiples)| *multiples > 1).map(|(_, multiples)| multiples.to_string()),
            ),
            ("INPUT_MAX", spec.input_max.as_ref().map(ToString::to_string)),
            ("PASS_THROUGH", Some(spec.interface.pass_through).filter(|bits| *bits > 0).map(|bits| bits.to_string())),
        ];
        facts.into_iter().filter_map(|(name, value)| Some((name, value.filter(|text| text.len() <= LONGEST_STATED)?)))
    }

    /// Those that no register reads.
    fn idle_ports(&self) -> Vec<&'static str> {
        let (interface, is_filter) = (self.spec.interface, self.spec.job == JobKind::Filter);
        let has_state = match self.core {
            Core::Adders { circuit, .. } => circuit.has_history() || is_filter && circuit.last_stage > 0,
            _ => is_filter && self.spec.inputs.len() > 1,
        };
        let is_idle = |port: &&str| match *port {
            "rst" if !interface.valid => !has_state && interface.no_input_register,
            _ => self.latency() == 0 && !has_state && *port != "x_valid",
        };
        is_filter.then_some("clk").into_iter().chain(interface.controls()).filter(is_idle).collect()
    }

    fn own_text(&self, language: Language) -> Result<String> {
        let (Body { declarations, text, sources }, remark) = match self.core {
            Core::Adders { circuit, counts: Counts { adders, bit_adds, depth }, planned } => {
                let plan =
                    planned.map_or(String::new(), |(mhz, target)| format!(" Planned for {mhz} MHz on {target}."));
                let blocks =
                    if circuit.dsps() > 0 { format!(" {} DSP block(s),", circuit.dsps()) } else { String::new() };
                let remark = format!("{adders} adders, {bit_adds} bit-adds,{blocks} depth {depth}.{plan}");
                (cells::body(circuit, language, self.spec)?, remark)
            }
            Core::Product => (product::body(self.spec, language), "The synthesis tool chooses how.".into()),
            Core::Outside(outside) => (outside.body(self.name, self.spec)?, OUTSIDE_REMARK.into()),
        };
        let mut data = self.facts(sources);
        let (interface, is_filter) = (self.spec.interface, self.spec.job == JobKind::Filter);
        let has_input_state = state::includes_pipeline(self.spec) && !interface.no_input_register;
        let registers = StateRegisters { language, interface };
        data["input_state"] = json!(has_input_state.then(|| json!({
            "declaration": registers.declaration("n0", 0..self.spec.inputs[0].bits().into()),
            "process": registers.process("n0", language.pick("x", "unsigned(x)"), 0),
        })));
        // A filter's history reads the valid bits.
        data["early_valid"] = (is_filter && interface.valid && self.latency() > 0).into();
        data["stated"] = self.stated().map(|(name, value)| json!({ "name": name, "value": value })).collect();
        data["blocks"] = json!(data["outputs"].as_array().map(|all| Vec::from_iter(all.chunks(OUTPUTS_IN_A_BLOCK))));
        data["has_primitives"] =
            matches!(self.core, Core::Adders { circuit, .. } if circuit.has_ternary_adders()).into();
        let own = [
            ("title", self.title()),
            (
                "cleared",
                match (is_filter, interface.valid) {
                    (false, _) => "the valid bits",
                    (true, false) => "the history",
                    (true, true) => "the history and the valid bits",
                }
                .into(),
            ),
            ("remark", remark),
            ("declarations", declarations),
            ("body", text),
            ("idle_ports", self.idle_ports().join(", ")),
            ("edge", cells::vhdl_edge(self.spec.interface.enable).into()),
        ];
        own.into_iter().for_each(|(key, value)| data[key] = value.into());
        language.pick(&VERILOG, &VHDL).render(&data)
    }
}
