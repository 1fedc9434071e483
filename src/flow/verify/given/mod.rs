//! Reads someone else's design in any language, and finds where its simulation would differ from its synthesis.
//!
//! SystemVerilog and VHDL become plain Verilog once. The proof and the synthesis then both read that text.

mod blocks;
mod ghdl;
mod ghdl_faults;
mod indices;
mod processes;
mod signals;

use std::sync::LazyLock;

use regex::{Captures, Regex};
use serde_json::json;

use super::elaborate::Elaborator;
use crate::input::hdl::{Hdl, Sources, Unit, Verilog, tokens};
use crate::input::text::{line_of, place};
use crate::template::Template;
use crate::tools::job::{Attempted, Fault, Workspace};
use crate::tools::yosys::Script;
use crate::tools::{Program, Tool, Toolbox};
use shiftadd_prove::{Claim, Elaborated};
use shiftadd_spec::Result;
use shiftadd_spec::{Cancel, Error};
use signals::Signals;
use std::borrow::Cow;

static CONVERT: Template = Template::new(include_str!("../../../../tcl/convert.tcl"));
const CONVERTED: &str = "converted.v";
const NO_SLANG: &str = "No such command: read_slang";

static PLACE: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"\bdesign\.s?v:(\d+)").expect("valid"));
/// What a converter refuses, and Yosys would have read as a wrong circuit.
static WRONG_CIRCUIT: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(
        "latch infer|multiple assignments|multiple continuous|driven by|driving constant|mix continuous and procedural",
    )
    .expect("valid")
});

pub struct Reader {
    pub elaborator: Elaborator,
    /// It reads SystemVerilog where the Yosys in use has no `read_slang`.
    pinned_yosys: Option<Tool>,
    ghdl: Option<Tool>,
}

pub struct Reading {
    pub verilog: Verilog,
    pub design: Elaborated,
    is_systemverilog: bool,
}

/// A remark on a text, at an offset.
type Remark = (usize, String);

/// Why a design could not be read. It has failed where the complaint is about the circuit, and not about its text.
pub fn refusal(fault: Fault) -> Error {
    match fault {
        Fault::Failed { cause, .. } if WRONG_CIRCUIT.is_match(&cause) => Error::failed(cause),
        Fault::Failed { cause, .. } | Fault::Timeout { cause, .. } => Error::invalid(cause),
        Fault::Fatal(error) => error,
    }
}

impl Reader {
    /// With the tools that these designs need.
    pub fn new(yosys: Tool, toolbox: &Toolbox, designs: &[&Sources]) -> Result<Self> {
        let has_vhdl = designs.iter().any(|sources| sources.has(Hdl::Vhdl));
        Ok(Self {
            pinned_yosys: toolbox.installed(Program::Yosys).filter(|pinned| pinned.path != yosys.path),
            ghdl: has_vhdl.then(|| toolbox.require(Program::Ghdl)).transpose()?,
            elaborator: Elaborator { yosys },
        })
    }

    pub fn tools(&self) -> impl Iterator<Item = &Tool> {
        self.ghdl.iter().chain([&self.elaborator.yosys])
    }

    /// A complaint names the user's own file and line.
    pub fn read(&self, workspace: &Workspace, sources: &Sources, top: &Unit) -> Attempted<Reading> {
        let read = |is_systemverilog| self.read_as(workspace, sources, &sources.portable, top, is_systemverilog);
        let reading = match read(sources.has(Hdl::SystemVerilog)) {
            // Many a `.v` file has a little SystemVerilog.
            Err(fault) if !sources.has(Hdl::SystemVerilog) && says(&fault, "design.v:") => {
                self.read_as(&workspace.inside("sv"), sources, &sources.portable, top, true).or(Err(fault))
            }
            reading => reading,
        };
        let theirs = |it: &Captures| it[1].parse().ok().and_then(|line| sources.place(line)).unwrap_or(it[0].into());
        reading.map_err(|fault| fault.reworded(|cause| PLACE.replace_all(cause, theirs).into()))
    }

    fn read_as(
        &self,
        workspace: &Workspace,
        sources: &Sources,
        portable: &Verilog,
        top: &Unit,
        is_systemverilog: bool,
    ) -> Attempted<Reading> {
        let mut verilog = portable.clone();
        if let Some(ghdl) = self.ghdl.as_ref().filter(|_| sources.has(Hdl::Vhdl)) {
            verilog.text += &format!("\n{}", ghdl::convert(ghdl, workspace, sources, top)?);
        }
        if is_systemverilog {
            verilog = self.convert(workspace, &verilog, &top.name)?;
        }
        let mut design = self.elaborator.read(workspace, &verilog, &top.name)?;
        let ports = design.netlist.ports.iter_mut().filter(|_| is_systemverilog || top.is_vhdl);
        ports.filter(|(name, _)| top.signed_ports.contains(*name)).for_each(|(_, port)| port.set_signed());
        Ok(Reading { verilog, design, is_systemverilog })
    }

    /// By slang where a Yosys has it. Yosys's own reader knows only part of the language.
    fn convert(&self, workspace: &Workspace, design: &Verilog, top: &str) -> Attempted<Verilog> {
        let with = |yosys: &Tool, slang: bool| {
            let mut inputs = workspace.write_companions(design)?;
            let text = if slang { &design.text } else { &without_needless_unsigned(&design.text) };
            inputs.push(workspace.write("design.sv", text)?);
            let script = Script { top: top.into(), ..Script::new(yosys, Cow::Borrowed(&CONVERT)) };
            let job = script.job(workspace, "verify-convert", json!({ "slang": slang }), inputs, &[CONVERTED])?;
            workspace.run(&job, |_| Ok(Verilog { text: workspace.read(CONVERTED)?, ..Verilog::default() }))
        };
        let mut by_slang = [&self.elaborator.yosys].into_iter().chain(&self.pinned_yosys).map(|it| with(it, true));
        by_slang.find(|result| !result.as_ref().is_err_and(|fault| says(fault, NO_SLANG))).unwrap_or_else(|| {
            let mend =
                "this Yosys knows only part of SystemVerilog, and `shiftadd tools install` adds one that knows more";
            with(&self.elaborator.yosys, false).map_err(|fault| fault.reworded(|cause| format!("{cause}; {mend}")))
        })
    }

    /// Each starts with its file and line. The claim is about the design's own ports.
    pub fn warnings(
        &self,
        workspace: &Workspace,
        (sources, top): (&Sources, &Unit),
        reading: &Reading,
        claim: &Claim,
        cancel: &Cancel,
    ) -> Attempted<Vec<String>> {
        let (text, signals) = (&sources.portable.text, Signals::of(&reading.design.netlist));
        let (tokens, used) = (tokens::of_verilog(text), sources.used_by(top));
        let mut modules = tokens::sections(&tokens, "module macromodule", "endmodule");
        modules.retain(|module| module.iter().skip(1).take(2).any(|name| used.contains(name.text)));
        let mut remarks = Vec::from_iter(modules.iter().flat_map(|module| blocks::remarks(module, &signals)));

        let guarded = indices::guarded(text, &modules, &signals);
        if !guarded.indices.is_empty() {
            let verilog = Verilog { text: guarded.text.clone(), ..sources.portable.clone() };
            match self.read_as(&workspace.inside("indices"), sources, &verilog, top, reading.is_systemverilog) {
                Ok(reading) => remarks.extend(index_out_of_range(&reading.design, claim, &guarded, cancel)),
                Err(Fault::Fatal(error)) => return Err(error.into()),
                Err(_) => remarks.push((guarded.indices[0].0, "the range of this index could not be checked".into())),
            }
        }
        let placed = |(at, remark): Remark| Some(format!("{}: {remark}", sources.place(line_of(text, at))?));
        let mut warnings = Vec::from_iter(remarks.into_iter().filter_map(placed));
        for file in sources.files.iter().filter(|file| file.language == Hdl::Vhdl) {
            let placed = |(at, remark): Remark| format!("{}: {remark}", place(&file.path, line_of(&file.text, at)));
            warnings.extend(processes::remarks(&file.text, &used).into_iter().map(placed));
        }
        Ok(warnings)
    }
}

/// Older versions of Yosys's own reader refuse the word where it is the default.
fn without_needless_unsigned(text: &str) -> String {
    let tokens = tokens::of_verilog(text);
    let needless =
        tokens.windows(2).filter(|it| it[1].text == "unsigned" && it[0].is("input output wire reg logic bit"));
    tokens::edited(text, needless.map(|it| (it[1].at..it[1].end(), String::new())))
}

fn says(fault: &Fault, words: &str) -> bool {
    matches!(fault, Fault::Failed { cause, .. } if cause.contains(words))
}

fn index_out_of_range(
    design: &Elaborated,
    claim: &Claim,
    guarded: &indices::Guarded,
    cancel: &Cancel,
) -> Option<Remark> {
    let (inputs, names) = design.undriven_cause(claim, cancel)?;
    let (at, array) = guarded.index_behind(&names)?;
    Some((
        *at,
        format!(
            "for {inputs}, an index of `{array}` is out of range; simulation gives `x` there, and synthesis wraps it"
        ),
    ))
}
