use std::collections::HashSet;
use std::path::PathBuf;

use clap::Args;

use super::console::{self, Console};
use super::options::OneTarget;
use super::{Exit, catch_interrupts};
use crate::error::Result;
use crate::files;
use crate::report::spare;
use crate::rtl::ModuleName;

/// Write registered Verilog
#[derive(Args)]
#[command(after_help = "Examples:
  shiftadd emit 463334903173 --input-width 24 --module scale --out scale.v
  shiftadd emit prime.txt --clock 200 --target ecp5 --out prime.v
  shiftadd emit taps.txt --signed --pipeline 2 --testbench --out taps.v")]
pub struct Emit {
    /// The module's name; with several designs, the start of each name [default: shiftadd]
    #[arg(long, value_name = "NAME")]
    module: Option<ModuleName>,
    /// Append a self-checking test bench, NAME_tb
    #[arg(long)]
    testbench: bool,
    /// Write here instead of to standard output
    #[arg(short, long, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    request: OneTarget,
}

impl Emit {
    pub(super) fn execute(self) -> Result<Exit> {
        let plan = self.request.plan()?;
        self.out.iter().try_for_each(|out| spare::when_writing(out, "--out"))?;
        catch_interrupts();
        let solved = plan.solve(None, &Console::new(false))?;
        let base = self.module.unwrap_or_else(ModuleName::standard);
        let mut taken = HashSet::new();
        let mut modules = Vec::new();
        for design in &solved {
            let mut name = if solved.len() == 1 {
                base.clone()
            } else {
                base.extended(&design.order.instance.name).extended(&design.order.name())
            };
            while !taken.insert(name.to_string()) {
                name = name.extended(&modules.len().to_string());
            }
            let module = design.module(&name).map_err(|error| error.at(design.label()))?;
            modules.push(module.verilog()?);
            modules.extend(self.testbench.then(|| module.testbench()).transpose()?);
        }
        let text = modules.join("\n");
        match self.out {
            Some(path) => files::deliver(&path, &text)?,
            None => console::print(&text)?,
        }
        Ok(Exit::Passed)
    }
}
