//! Someone else's Verilog, made to mean the same in any folder and on any machine.

use crate::files::InputFiles;
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::LazyLock;

use regex::{Captures, Regex};

use crate::files;
use crate::input::text;
use shiftadd_spec::{Error, Result};

const DEEPEST_INCLUDE: usize = 16;

/// What matters outside comments: a string, with what reads it as a file, and the ends of a module.
static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
    let parts = [
        r"//[^\n]*|/\*(?s:.*?)\*/|\\\S+",
        r#"(?<reader>`include\s*|\$readmem[hb]\s*\(\s*)?"(?<string>(?:[^"\\\n]|\\.)*)""#,
        r"\bmodule\s+[A-Za-z_][\w$]*(?<portless>\s*(?:\(\s*\)\s*)?;)?",
        r"(?<end>\bendmodule\b)",
    ];
    Regex::new(&parts.join("|")).expect("valid")
});

/// A design's text, and the files that it reads.
#[derive(Debug, Clone, Default)]
pub struct Verilog {
    pub text: String,
    /// By their names in the text. Those are digests, so the text changes whenever a file does.
    pub companions: BTreeMap<String, String>,
}

impl Verilog {
    /// Files with their texts, one after another and with the same lines.
    pub(super) fn gather(files: &[(&Path, &str)], folder: &Path, read: &InputFiles) -> Result<Self> {
        let reads_memory = files.iter().any(|(_, text)| text.contains("$readmem"));
        let mut gatherer = Gatherer { folder, read, reads_memory, companions: BTreeMap::new() };
        let portable = files.iter().map(|(path, text)| gatherer.portable(text, path, 0));
        Ok(Self { text: portable.collect::<Result<Vec<_>>>()?.join("\n"), companions: gatherer.companions })
    }

    /// The texts that it includes.
    pub fn included(&self) -> impl Iterator<Item = &String> {
        self.companions.iter().filter(|(name, _)| name.ends_with(".vh")).map(|(_, text)| text)
    }
}

struct Gatherer<'a> {
    folder: &'a Path,
    read: &'a InputFiles,
    reads_memory: bool,
    companions: BTreeMap<String, String>,
}

impl Gatherer<'_> {
    /// Hides test benches from synthesis, and renames the files that the text reads.
    fn portable(&mut self, text: &str, path: &Path, depth: usize) -> Result<String> {
        let (mut portable, mut copied, mut in_bench) = (String::new(), 0, false);
        for token in TOKEN.captures_iter(text) {
            let whole = token.get_match();
            // A module without ports can't be part of a multiplier.
            let replacement = if token.name("portless").is_some() && !std::mem::replace(&mut in_bench, true) {
                Some(format!("`ifndef SYNTHESIS {}", whole.as_str()))
            } else if token.name("end").is_some() && std::mem::take(&mut in_bench) {
                Some("endmodule `endif ".into())
            } else if !in_bench {
                self.renamed(&token, path, depth)?
            } else {
                None
            };
            if let Some(replacement) = replacement {
                portable += &text[copied..whole.start()];
                portable += &replacement;
                copied = whole.end();
            }
        }
        Ok(portable + &text[copied..])
    }

    /// `None` unless the token is a string that names a file.
    fn renamed(&mut self, token: &Captures, path: &Path, depth: usize) -> Result<Option<String>> {
        let reader = token.name("reader").map_or("", |reader| reader.as_str());
        // A memory's file often comes through a parameter.
        let may_be_file = |name: &&str| !reader.is_empty() || self.reads_memory && name.contains(['.', '/']);
        let Some(name) = token.name("string").map(|name| name.as_str()).filter(may_be_file) else { return Ok(None) };
        let candidates = [files::folder_of(path), self.folder, Path::new(".")].map(|folder| folder.join(name));
        let Some(file) = candidates.into_iter().find(|file| file.is_file()) else { return Ok(None) };
        let mut content = text::read(&file, self.read)?;
        let is_included = reader.starts_with('`');
        if is_included && depth == DEEPEST_INCLUDE {
            return Err(Error::in_file(&file, "includes itself, or is included too deeply"));
        }
        if is_included {
            self.reads_memory |= content.contains("$readmem");
            content = self.portable(&content, &file, depth + 1)?;
        }
        let copy = format!("{}.{}", &files::digest([&content])[..16], if is_included { "vh" } else { "mem" });
        self.companions.insert(copy.clone(), content);
        Ok(Some(format!("{reader}\"{copy}\"")))
    }
}
