//! The groups at the top of a Liberty file. Older tools read one file and use all its cells, so we merge and cut for them.

use std::collections::HashMap;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::LazyLock;

use regex::Regex;

use crate::input::text::pattern;
use shiftadd_spec::{Error, Result, excerpt};

/// These give a cell's numbers their meaning, so the files of one library must agree on them.
const SHARED: [&str; 10] = [
    "time_unit",
    "capacitive_load_unit",
    "leakage_power_unit",
    "voltage_unit",
    "current_unit",
    "nom_voltage",
    "nom_temperature",
    "slew_derate_from_library",
    "slew_lower_threshold_pct_rise",
    "slew_upper_threshold_pct_rise",
];

static TOKEN: LazyLock<Regex> = LazyLock::new(|| pattern(r#"(?s)/\*.*?\*/|//[^\n]*|"[^"]*"|[{}]"#));
static COMMENT: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?s)/\*.*?\*/|(?m:^)[ \t]*//[^\n]*"));
static HEAD: LazyLock<Regex> = LazyLock::new(|| pattern(r#"(\w+)\s*\(\s*"?([^()"]*?)"?\s*\)(?:\s|/\*[^*]*\*/)*\z"#));
static DEFINITION: LazyLock<Regex> = LazyLock::new(|| pattern(r"\b(?:define|voltage_map)\s*\([^()]*\)"));

pub struct LibertyGroup<'a> {
    kind: &'a str,
    pub name: &'a str,
    pub span: Range<usize>,
}

pub struct LibraryFile<'a> {
    text: &'a str,
    groups: Vec<LibertyGroup<'a>>,
    /// The place of the library's last brace. `None` where the file is cut off.
    end: Option<usize>,
}

impl<'a> LibraryFile<'a> {
    pub fn of(text: &'a str) -> Self {
        let mut library = Self { text, groups: Vec::new(), end: None };
        let (mut depth, mut after_brace, mut head) = (0, 0, None);
        for brace in TOKEN.find_iter(text).filter(|token| matches!(token.as_str(), "{" | "}")) {
            depth += if brace.as_str() == "{" { 1 } else { -1 };
            match (brace.as_str(), depth) {
                ("{", 2) => head = HEAD.captures_at(&text[..brace.start()], after_brace),
                ("}", 1) => library.groups.extend(head.take().map(|head| {
                    let (span, (_, [kind, name])) = (head.get_match().start()..brace.end(), head.extract());
                    LibertyGroup { kind, name, span }
                })),
                ("}", 0) => return Self { end: Some(brace.start()), ..library },
                _ => {}
            }
            after_brace = brace.end();
        }
        library
    }

    pub fn cells(&self) -> impl Iterator<Item = &LibertyGroup<'a>> {
        self.groups.iter().filter(|group| group.kind == "cell")
    }

    fn except(&self, is_cut: impl Fn(&LibertyGroup) -> bool) -> String {
        let (mut text, mut start) = (String::new(), 0);
        for group in self.groups.iter().filter(|group| is_cut(group)) {
            text += &self.text[std::mem::replace(&mut start, group.span.end)..group.span.start];
        }
        text + &self.text[start..]
    }

    pub fn without(&self, is_left_out: impl Fn(&str) -> bool) -> String {
        self.except(|group| group.kind == "cell" && is_left_out(group.name))
    }

    /// The library's own statements.
    fn statements(&self) -> String {
        COMMENT.replace_all(&self.except(|_| true), "").into()
    }

    /// Without quotes and spaces.
    pub fn attribute(&self, key: &str) -> Option<String> {
        let value =
            pattern(&format!(r"\b{key}\s*(?::([^;\n]*)|\(([^()]*)\))")).captures(&self.statements())?.extract::<1>().1
                [0]
            .replace(['"', ' ', '\t', '\r'], "");
        Some(value).filter(|value| !value.is_empty())
    }
}

/// Whether two values say the same, as `1.0, pf` and `1,pf` do.
fn agree(a: &str, b: &str) -> bool {
    let same = |(a, b): (&str, &str)| a.eq_ignore_ascii_case(b) || a.parse::<f64>().is_ok_and(|a| b.parse() == Ok(a));
    a.split(',').zip(b.split(',')).all(same)
}

/// The first file, with the cells of the others and what those refer to.
pub fn merged(files: &[(String, PathBuf)]) -> Result<String> {
    let libraries = Vec::from_iter(files.iter().map(|(text, _)| LibraryFile::of(text)));
    let (mut whole, mut known) = (String::new(), HashMap::new());
    for (number, (library, (text, path))) in libraries.iter().zip(files).enumerate() {
        let end = library.end.ok_or_else(|| Error::in_file(path, "is no Liberty file, or is cut off"))?;
        for key in SHARED {
            let values = libraries[0].attribute(key).zip(library.attribute(key));
            if let Some((first, own)) = values.filter(|(first, own)| !agree(first, own)) {
                let cause = format!(
                    "has a `{key}` of {own}, and {} one of {first}; they are no one library",
                    files[0].1.display()
                );
                return Err(Error::in_file(path, cause));
            }
        }
        let (mut own, mut renamed) = (String::new(), Vec::new());
        for definition in DEFINITION.find_iter(&library.statements()).filter(|it| !whole.contains(it.as_str())) {
            own += &format!("  {};\n", definition.as_str());
        }
        for group in &library.groups {
            let content = &text[group.span.clone()];
            match *known.entry((group.kind, group.name)).or_insert((number, content)) {
                (first, _) if first == number => {}
                (first, _) if group.kind == "cell" => {
                    let cause =
                        format!("has the cell {}, and so has {}", excerpt(group.name), files[first].1.display());
                    return Err(Error::in_file(path, cause));
                }
                (_, other) if other != content && group.kind.ends_with("_template") => renamed.push(group.name),
                _ => continue,
            }
            own += &format!("  {content}\n");
        }
        // A template's name may stand for other indices in each file.
        for name in renamed {
            let mention = pattern(&format!(r#"(\(\s*"?{})("?\s*\))"#, regex::escape(name)));
            own = mention.replace_all(&own, format!("${{1}}_in_file_{number}${{2}}")).into();
        }
        whole += if number == 0 { &text[..end] } else { &own };
    }
    Ok(whole + "}\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn file(unit: &str, index: u32, cell: &str) -> (String, PathBuf) {
        let text = format!(
            "/* {{ */ library (l) {{ time_unit : \"{unit}\"; comment : \"}}\";\n\
             lu_table_template (t) {{ index_1 (\"{index}\"); }}\ncell (\"{cell}\") {{ cell_rise (t) {{ }} }}\n}}\n"
        );
        (text, format!("{cell}.lib").into())
    }

    #[test]
    fn each_cell_keeps_its_own_template() {
        let text = merged(&[file("1ps", 1, "a"), file("1ps", 1, "b"), file("1ps", 2, "c")]).unwrap();
        let library = LibraryFile::of(&text);
        assert_eq!(Vec::from_iter(library.groups.iter().map(|it| it.name)), ["t", "a", "b", "t_in_file_2", "c"]);
        assert!(text.contains("(\"b\") { cell_rise (t)") && text.contains("(\"c\") { cell_rise (t_in_file_2)"));
        assert_eq!(LibraryFile::of(&library.without(|cell| cell != "b")).cells().count(), 1);
    }

    #[test]
    fn files_that_are_no_one_library_are_refused() {
        let cut = (file("1ps", 1, "b").0[..90].into(), "b.lib".into());
        for (other, cause) in
            [(file("1ns", 1, "b"), "`time_unit` of 1ns"), (file("1ps", 1, "a"), "the cell `a`"), (cut, "cut off")]
        {
            let error = merged(&[file("1ps", 1, "a"), other]).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }
}
