//! Someone else's design: files of Verilog, SystemVerilog and VHDL.

mod keywords;
mod portable;
mod ties;
pub mod tokens;
mod units;

use crate::files::InputFiles;
use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

pub use keywords::without_verilog_keywords;
pub use portable::Verilog;
pub use ties::parse_tie;
pub use units::Unit;

use super::text;
use crate::files;
use shiftadd_spec::{Error, Result, unknown};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Hdl {
    Verilog,
    SystemVerilog,
    Vhdl,
}

impl Hdl {
    /// `None` for an extension that names no language.
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_lowercase().as_str() {
            "v" | "vh" => Some(Self::Verilog),
            "sv" | "svh" => Some(Self::SystemVerilog),
            "vhd" | "vhdl" => Some(Self::Vhdl),
            _ => None,
        }
    }
}

#[derive(Debug, Clone)]
pub struct File {
    pub path: PathBuf,
    pub language: Hdl,
    pub text: String,
}

#[derive(Debug, Clone)]
pub struct Sources {
    pub files: Vec<File>,
    /// All but the VHDL, one file after another, with the same lines.
    pub portable: Verilog,
    units: Vec<Unit>,
}

impl Sources {
    /// A file that the text names is sought beside the text, then in `folder`, then in the current folder.
    pub fn read(paths: &[PathBuf], folder: &Path, read: &InputFiles) -> Result<Self> {
        let file = |path: &PathBuf| {
            Ok(File {
                path: path.clone(),
                language: Hdl::of(path).unwrap_or(Hdl::Verilog),
                text: text::read(path, read)?,
            })
        };
        let files = paths.iter().map(file).collect::<Result<Vec<_>>>()?;
        let verilog = files.iter().filter(|file| file.language != Hdl::Vhdl);
        let portable = Verilog::gather(&Vec::from_iter(verilog.map(|file| (&*file.path, &*file.text))), folder, read)?;
        let of_file = |(place, file): (usize, &File)| match file.language {
            Hdl::Vhdl => units::of_vhdl(&file.text, place),
            _ => units::of_verilog(&file.text, place),
        };
        let mut units = Vec::from_iter(files.iter().enumerate().flat_map(of_file));
        units::mark_instantiated(&mut units, portable.included());
        Ok(Self { files, portable, units })
    }

    pub fn has(&self, language: Hdl) -> bool {
        self.files.iter().any(|file| file.language == language)
    }

    /// The modules and entities that have ports.
    pub fn units(&self) -> impl Iterator<Item = &Unit> {
        self.units.iter().filter(|unit| unit.has_ports)
    }

    /// The one of that name, or else the only one that no other instantiates. `key` is how the user names it.
    pub fn top(&self, name: Option<&str>, key: &str) -> Result<&Unit> {
        let names = |units: &[&Unit]| Vec::from_iter(units.iter().map(|unit| unit.name.clone()));
        let all = Vec::from_iter(self.units());
        if let Some(name) = name {
            let known = Vec::from_iter(all.iter().map(|unit| unit.name.as_str()));
            return all.iter().copied().find(|unit| unit.is_named(name)).ok_or_else(|| unknown("module", name, &known));
        }
        let mut roots = Vec::from_iter(self.units().filter(|unit| !unit.is_instantiated));
        // Each branch of an `ifdef may define it.
        roots.dedup_by_key(|unit| &unit.name);
        match roots[..] {
            [only] => Ok(only),
            _ if all.is_empty() => Err(Error::in_file(&self.files[0].path, "has no module with ports")),
            [] => Err(Error::invalid(format!("give {key}, one of: {}", names(&all).join(", ")))),
            _ => Err(Error::invalid(format!("give {key}, one of: {}", names(&roots).join(", ")))),
        }
    }

    /// The names of a unit and of all below it. An entity's is in lower case.
    pub fn used_by(&self, top: &Unit) -> BTreeSet<String> {
        let (mut used, mut names) = (BTreeSet::new(), vec![top.name.clone()]);
        names.extend(self.portable.included().flat_map(|text| units::instances_in(&tokens::of_verilog(text))));
        let mut by_name: HashMap<_, Vec<_>> = HashMap::new();
        self.units.iter().for_each(|unit| by_name.entry(unit.name.to_ascii_lowercase()).or_default().push(unit));
        while let Some(name) = names.pop() {
            for unit in by_name.remove(&name.to_ascii_lowercase()).unwrap_or_default() {
                used.insert(if unit.is_vhdl { unit.name.to_ascii_lowercase() } else { unit.name.clone() });
                names.extend(unit.instantiates.iter().cloned());
            }
        }
        used
    }

    pub fn is_instantiated_in_verilog(&self, entity: &Unit) -> bool {
        self.units().any(|unit| !unit.is_vhdl && unit.instantiates.contains(&entity.name))
    }

    /// As it was given.
    pub fn verilog(&self) -> String {
        Vec::from_iter(self.verilog_files().map(|file| file.text.as_str())).join("\n")
    }

    fn verilog_files(&self) -> impl Iterator<Item = &File> {
        self.files.iter().filter(|file| file.language != Hdl::Vhdl)
    }

    /// The file and line that a line of the portable text comes from.
    pub fn place(&self, mut line: usize) -> Option<String> {
        for file in self.verilog_files() {
            let lines = file.text.split('\n').count();
            if line <= lines {
                return Some(text::place(&file.path, line));
            }
            line -= lines;
        }
        None
    }

    /// It changes whenever a file does, and not with their folder.
    pub fn digest(&self) -> String {
        let vhdl = self.files.iter().filter(|file| file.language == Hdl::Vhdl).map(|file| &file.text);
        files::digest(vhdl.chain([&self.portable.text]))
    }
}
