//! Runs a script from `tcl/` under Yosys: as Tcl where it has Tcl, else as its plain commands.

use serde::Serialize;
use serde_json::json;
use std::borrow::Cow;

use super::job::{Attempted, Command, Input, Job, SOURCE, Workspace};
use super::program::Tool;
use crate::rtl::ModuleName;
use crate::template::Template;
use shiftadd_spec::{Error, Result, excerpt};

/// The lines that scripts share, by the names of their variables.
static SHARED: [(&str, Template); 3] = [
    ("read_design", Template::new(include_str!("../../tcl/read_design.tcl"))),
    ("keep_adders", Template::new(include_str!("../../tcl/keep_adders.tcl"))),
    ("guard_abc9", Template::new(include_str!("../../tcl/guard_abc9.tcl"))),
];

/// What a script may ask about a design.
#[derive(Debug, Clone, Copy, Default, Serialize)]
pub struct Traits {
    pub dsp: bool,
    /// Whether it is adders and registers alone.
    #[serde(rename = "chains")]
    pub is_chains: bool,
    /// Whether it is adders on a wide input, where ABC9's own script may never end.
    #[serde(rename = "wide")]
    pub is_wide: bool,
    /// Whether it goes to ABC9 by `write_xaiger`, since Yosys 0.71's own way may miswire it.
    #[serde(rename = "old_writer")]
    pub needs_old_writer: bool,
    /// Whether one of its tables reads another. ABC would double its size by merging them into wider LUTs, for speed.
    #[serde(rename = "chained_tables")]
    pub has_chained_tables: bool,
}

#[derive(Debug, Clone)]
pub struct Script {
    pub yosys: Tool,
    pub template: Cow<'static, Template>,
    pub top: String,
    /// What the template needs to know about the part.
    pub device: String,
    /// The path of its standard cells.
    pub library: String,
    /// Further words for the synthesis command, and for Yosys itself.
    pub synthesis_flags: Vec<String>,
    pub tool_flags: Vec<String>,
}

impl Script {
    pub fn new(yosys: &Tool, template: Cow<'static, Template>) -> Self {
        Self {
            yosys: yosys.clone(),
            template,
            top: ModuleName::standard().to_string(),
            device: String::new(),
            library: String::new(),
            synthesis_flags: vec![],
            tool_flags: vec![],
        }
    }

    /// `variables` are those of this script alone.
    pub fn render(&self, variables: impl Serialize) -> Result<String> {
        let mut data = json!(variables);
        let flags = self.synthesis_flags.join(" ");
        for (name, value) in [("source", SOURCE), ("top", &self.top), ("device", &self.device), ("flags", &flags)] {
            data[name] = value.into();
        }
        if !self.library.is_empty() {
            data["library"] = self.library.as_str().into();
        }
        for (name, lines) in &SHARED {
            data[name] = lines.render(&data)?.trim_end().into();
        }
        let tcl = self.template.render(&data)?;
        if self.yosys.has_tcl { Ok(tcl) } else { plain_commands(&tcl) }
    }

    pub fn job(
        &self,
        workspace: &Workspace,
        name: &str,
        variables: impl Serialize,
        mut inputs: Vec<Input>,
        outputs: &[&str],
    ) -> Attempted<Job<'_>> {
        let (flag, extension) = if self.yosys.has_tcl { ("-c", "tcl") } else { ("-s", "ys") };
        let script = workspace.write_script(&format!("{name}.{extension}"), &self.render(variables)?)?;
        // The YoWASP build loses its standard output once ABC has run, so the full log is a file.
        let full_log = format!("{name}.yosys.log");
        let mut arguments = ["-q", "-l", &full_log, flag, &script.name].map(String::from).to_vec();
        arguments.extend_from_slice(&self.tool_flags);
        inputs.push(script);
        let commands = vec![Command { tool: &self.yosys, arguments }];
        Ok(Job { own_log: Some(full_log), ..Job::new(name, commands, inputs, outputs) })
    }
}

fn plain_commands(tcl: &str) -> Result<String> {
    let plain = |line: &str| match line.trim().strip_prefix("yosys ") {
        Some(command) => Ok(format!("{command}\n")),
        None if line.trim().is_empty() || line.trim().starts_with('#') => Ok(format!("{line}\n")),
        None => Err(Error::invalid(format!(
            "this Yosys has no Tcl, so it runs only `yosys ...` lines, not {}",
            excerpt(line)
        ))),
    };
    tcl.lines().map(plain).collect()
}
