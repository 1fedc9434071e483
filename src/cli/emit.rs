use std::collections::HashSet;
use std::path::PathBuf;

use clap::Args;

use super::console::{self, Console};
use super::options::OneTarget;
use super::{Context, Exit};
use crate::files;
use crate::input::hdl::Hdl;
use crate::report::designs::{self, WrittenModule};
use crate::report::overwrite;
use crate::rtl::{Language, ModuleName};
use shiftadd_spec::{Error, Result};

/// Write Verilog or VHDL
#[derive(Args)]
#[command(after_help = "Examples:
  shiftadd emit 463334903173 --input-width 24 --module scale --out scale.v
  shiftadd emit prime.txt --clock 200 --target ecp5 --out prime.v
  shiftadd emit taps.txt --signed --pipeline 2 --testbench --out taps.v
  shiftadd emit taps.txt --fir --signed --clock 150 --output-bits :18 --rounding faithful --out lowpass.v
  shiftadd emit 1 --modulo 3329 --input-max '3328**2' --clock 200 --out reduce.v
  shiftadd emit layer.csv --matrix --input-width s8 --output-bits 13:6 --overflow relu --out layer.v
  shiftadd emit mu.txt --input-width 256 --output-bits :256 --rounding below:2 --out estimate.v
  shiftadd emit taps.txt --enable --valid --reset sync --out taps.vhd")]
pub struct Emit {
    /// The module's name; with several designs, the start of each name [default: shiftadd]
    #[arg(long, value_name = "NAME")]
    module: Option<ModuleName>,
    /// [default: VHDL for an --out that ends in .vhd or .vhdl, else Verilog]
    #[arg(long)]
    language: Option<Language>,
    /// Append a self-checking test bench, NAME_tb
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true", value_name = "BOOL")]
    testbench: Option<bool>,
    /// Write here instead of to standard output
    #[arg(short, long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Also write what `solve --format json` prints, with each module's name, text and circuit
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    #[command(flatten)]
    request: OneTarget,
}

impl Emit {
    fn language(&self) -> Result<Language> {
        match (self.language, self.out.as_ref().filter(|out| Hdl::of(out) == Some(Hdl::Vhdl))) {
            (Some(Language::Verilog), Some(out)) => {
                Err(Error::in_file(out, "is named as VHDL, and --language is verilog"))
            }
            (None, Some(_)) => Ok(Language::Vhdl),
            (language, _) => Ok(language.unwrap_or_default()),
        }
    }

    pub(super) fn execute(self, context: &Context) -> Result<Exit> {
        let language = self.language()?;
        let plan = self.request.plan(context)?;
        self.out.iter().try_for_each(|out| overwrite::check_file(out, "--out", &context.inputs))?;
        self.json.iter().try_for_each(|json| overwrite::check_file(json, "--json", &context.inputs))?;
        if self
            .out
            .as_ref()
            .zip(self.json.as_ref())
            .is_some_and(|(out, json)| out == json || files::are_same(out, json))
        {
            return Err(Error::invalid("--out and --json name the same file"));
        }
        let base = self.module.unwrap_or_else(ModuleName::standard);
        if language == Language::Vhdl {
            base.check_for_vhdl()?;
        }
        context.catch_interrupts();
        let solved = plan.solve(None, &Console::new(false))?;
        let (mut taken, mut modules) = (HashSet::new(), Vec::new());
        for design in &solved {
            let mut name = base.clone();
            if solved.len() > 1 {
                name = name.extended(&design.task.instance.name).extended(&design.task.name());
            }
            if language == Language::Vhdl {
                name = name.tidied();
            }
            while !claim(&mut taken, &name, language) {
                name = name.extended(&(modules.len() << u8::from(self.testbench == Some(true))).to_string());
            }
            let module = design.module(&name).map_err(|error| error.at(design.label()))?;
            let mut text = module.text(language).map_err(|error| error.at(design.label()))?;
            if self.testbench == Some(true) {
                text = format!("{text}\n{}", module.testbench(language)?);
            }
            modules.push(WrittenModule { module: name.to_string(), language: language.pick("verilog", "vhdl"), text });
        }
        self.json.iter().try_for_each(|json| files::deliver(json, &designs::json_with_modules(&solved, &modules)))?;
        let text = Vec::from_iter(modules.into_iter().map(|module| module.text)).join("\n");
        match self.out {
            Some(path) => files::deliver(&path, &text)?,
            None => console::print(&text)?,
        }
        Ok(Exit::Passed)
    }
}

/// Takes a name and that of its bench, if both are free. VHDL does not tell cases apart.
fn claim(taken: &mut HashSet<String>, name: &ModuleName, language: Language) -> bool {
    let folded = |name: &ModuleName| match language {
        Language::Verilog => name.to_string(),
        Language::Vhdl => name.to_string().to_lowercase(),
    };
    let names = [folded(name), folded(&name.extended("tb"))];
    let is_free = names.iter().all(|name| !taken.contains(name));
    taken.extend(names.into_iter().filter(|_| is_free));
    is_free
}
