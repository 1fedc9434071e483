//! The module around a core: its ports and their registers.

use serde_json::{Value, json};

use super::language::Language;
use super::name::ModuleName;
use super::outside::OutsideModule;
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
use shiftadd_spec::input_name;
use shiftadd_spec::{Error, Result};

static VERILOG: Template = Template::new(include_str!("../../hdl/module.v.hbs"));
static VHDL: Template = Template::new(include_str!("../../hdl/module.vhd.hbs"));
/// Yosys takes time by the square of the registers in one block.
const OUTPUTS_IN_A_BLOCK: usize = 64;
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
        let inputs = self.spec.inputs.len();
        let part = Some(self.spec.output).filter(|output| !output.is_whole());
        json!({
            "module": self.name,
            "inputs": text::inputs(self.spec),
            "names": Vec::from_iter((0..inputs).map(|input| input_name(input, inputs))).join(", "),
            "outputs": text::ports(self.spec, sources),
            "latency": self.latency(),
            "part": part.map(|part| json!({ "bits": part.bits_text(), "rounding": part.rounding().to_string() })),
            "enable": enable,
            "valid": valid,
            "reset": reset.is_some(),
            "is_sync": reset == Some(Reset::Sync),
            "is_async": reset == Some(Reset::Async),
            "input_register": !no_input_register,
            "output_register": !no_output_register,
        })
    }

    fn own_text(&self, language: Language) -> Result<String> {
        let (Body { declarations, text, sources }, remark) = match self.core {
            Core::Adders { circuit, counts: Counts { adders, bit_adds, depth }, planned } => {
                let plan =
                    planned.map_or(String::new(), |(mhz, target)| format!(" Planned for {mhz} MHz on {target}."));
                let remark = format!("{adders} adders, {bit_adds} bit-adds, depth {depth}.{plan}");
                (cells::body(circuit, language, self.spec.interface)?, remark)
            }
            Core::Product => (product::body(self.spec, language)?, "The synthesis tool chooses how.".into()),
            Core::Outside(outside) => (outside.body(self.name, self.spec)?, OUTSIDE_REMARK.into()),
        };
        let is_idle = |port: &&str| self.latency() == 0 && *port != "x_valid";
        let idle_ports: Vec<_> = self.spec.interface.controls().into_iter().filter(is_idle).collect();
        let mut data = self.facts(sources);
        data["blocks"] = json!(data["outputs"].as_array().map(|all| Vec::from_iter(all.chunks(OUTPUTS_IN_A_BLOCK))));
        data["has_primitives"] =
            matches!(self.core, Core::Adders { circuit, .. } if circuit.has_ternary_adders()).into();
        let own = [
            ("remark", remark),
            ("declarations", declarations),
            ("body", text),
            ("idle_ports", idle_ports.join(", ")),
            ("edge", cells::vhdl_edge(self.spec.interface.enable).into()),
        ];
        own.into_iter().for_each(|(key, value)| data[key] = value.into());
        language.pick(&VERILOG, &VHDL).render(&data)
    }
}
