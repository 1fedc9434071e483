//! Someone else's Verilog, made to mean the same in any folder and on any machine.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use regex::{Captures, Regex};

use super::text;
use crate::error::{Error, Result};
use crate::files;

const DEEPEST_INCLUDE: usize = 16;

/// What matters outside comments: a string, with what reads it as a file, and the ends of a module.
static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
    let parts = [
        r"//[^\n]*|/\*(?s:.*?)\*/|\\\S+",
        r#"(?<reader>`include\s*|\$readmem[hb]\s*\(\s*)?"(?<string>(?:[^"\\\n]|\\.)*)""#,
        r"\bmodule\s+(?<module>[A-Za-z_][\w$]*)(?<portless>\s*(?:\(\s*\)\s*)?;)?",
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

/// Files of Verilog, one after another.
#[derive(Debug, Clone)]
pub struct Given {
    pub text: String,
    /// It has the same lines.
    pub portable: Verilog,
    /// Each file, with its number of lines.
    files: Vec<(PathBuf, usize)>,
}

impl Given {
    /// A file that the text names is sought beside the text, then in `folder`, then in the current folder.
    pub fn read(paths: &[PathBuf], folder: &Path) -> Result<Self> {
        let texts = paths.iter().map(|path| text::read(path)).collect::<Result<Vec<_>>>()?;
        let mut gatherer = Gatherer {
            folder,
            reads_memory: texts.iter().any(|text| text.contains("$readmem")),
            companions: BTreeMap::new(),
        };
        let portable = paths.iter().zip(&texts).map(|(path, text)| gatherer.portable(text, path, 0));
        let text = portable.collect::<Result<Vec<_>>>()?.join("\n");
        Ok(Self {
            files: paths.iter().cloned().zip(texts.iter().map(|text| text.split('\n').count())).collect(),
            text: texts.join("\n"),
            portable: Verilog { text, companions: gatherer.companions },
        })
    }

    /// The modules that have ports, each with the offset at which it starts.
    pub fn modules(&self) -> impl Iterator<Item = (&str, usize)> {
        let with_ports = TOKEN.captures_iter(&self.text).filter(|token| token.name("portless").is_none());
        with_ports.filter_map(|token| Some((token.name("module")?.as_str(), token.get(0)?.start())))
    }

    /// The file and line that a line of the whole text comes from.
    pub fn place(&self, mut line: usize) -> Option<String> {
        for (path, lines) in &self.files {
            if line <= *lines {
                return Some(text::place(path, line));
            }
            line -= lines;
        }
        None
    }
}

struct Gatherer<'a> {
    folder: &'a Path,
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
        let mut content = text::read(&file)?;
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
