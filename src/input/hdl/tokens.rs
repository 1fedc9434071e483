//! The words and marks of a design's text, without its comments and attributes.

use std::ops::Range;
use std::sync::LazyLock;

use regex::Regex;

static VERILOG: LazyLock<Regex> = LazyLock::new(|| {
    let parts = [
        r"//[^\n]*|/\*(?s:.*?)\*/|\(\*\s*[A-Za-z_](?s:.*?)\*\)",
        r#""(?:[^"\\\n]|\\.)*"|\\\S+"#,
        r"[0-9_]*'[sS]?[bodhBODH]\s*[0-9a-fA-FxzXZ_?]+|[`$]?[A-Za-z0-9_][A-Za-z0-9_$]*",
        r"(?:<<<?|>>>?|[-+*/%&|^<>])=|[=!]==?|[-+:]:|\+\+|--|\S",
    ];
    Regex::new(&parts.join("|")).expect("valid")
});

static VHDL: LazyLock<Regex> = LazyLock::new(|| {
    let parts = [r"--[^\n]*|/\*(?s:.*?)\*/", r#""[^"\n]*"|'[^(]'"#, r"[A-Za-z0-9_]+", r"[<>/:]=|=>|\S"];
    Regex::new(&parts.join("|")).expect("valid")
});

#[derive(Debug, Clone, Copy)]
pub struct HdlToken<'a> {
    pub text: &'a str,
    /// Its offset in the whole text.
    pub at: usize,
}

impl HdlToken<'_> {
    pub fn is_word(&self) -> bool {
        self.text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_' || c == '\\')
    }

    /// Whether it is among these, which spaces separate.
    pub fn is(&self, words: &str) -> bool {
        words.split(' ').any(|word| word == self.text)
    }

    pub fn end(&self) -> usize {
        self.at + self.text.len()
    }
}

fn split<'a>(pattern: &Regex, text: &'a str, comments: &[&str]) -> Vec<HdlToken<'a>> {
    let tokens = pattern.find_iter(text).map(|found| HdlToken { text: found.as_str(), at: found.start() });
    tokens.filter(|token| !comments.iter().any(|start| token.text.starts_with(start))).collect()
}

pub fn of_verilog(text: &str) -> Vec<HdlToken<'_>> {
    split(&VERILOG, text, &["//", "/*", "(*"])
}

/// Give it lower case, since VHDL does not tell cases apart.
pub fn of_vhdl(text: &str) -> Vec<HdlToken<'_>> {
    split(&VHDL, text, &["--", "/*"])
}

/// The text with each range replaced. The ranges ascend.
pub fn edited(text: &str, edits: impl IntoIterator<Item = (Range<usize>, String)>) -> String {
    let (mut edited, mut copied) = (String::new(), 0);
    for (range, replacement) in edits {
        edited.extend([&text[std::mem::replace(&mut copied, range.end)..range.start], &replacement]);
    }
    edited + &text[copied..]
}

/// The text of the token at a place, or nothing past the end.
pub fn text_at<'a>(tokens: &[HdlToken<'a>], place: usize) -> &'a str {
    tokens.get(place).map_or("", |token| token.text)
}

/// The first place from `start` on that has one of `marks` outside brackets, or that closes an earlier bracket.
pub fn next_outside_brackets(tokens: &[HdlToken], start: usize, marks: &str) -> usize {
    let mut depth = 0usize;
    for (place, token) in tokens.iter().enumerate().skip(start) {
        match token.text {
            _ if depth == 0 && token.is(marks) => return place,
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" if depth == 0 => return place,
            ")" | "]" | "}" => depth -= 1,
            _ => {}
        }
    }
    tokens.len()
}

/// What the bracket at `open` holds, and the place after it.
pub fn bracketed<'t, 'a>(tokens: &'t [HdlToken<'a>], open: usize) -> (&'t [HdlToken<'a>], usize) {
    let close = next_outside_brackets(tokens, open + 1, "");
    (tokens.get(open + 1..close).unwrap_or_default(), tokens.len().min(close + 1))
}

/// The pieces between `marks` outside brackets.
pub fn pieces<'t, 'a>(mut tokens: &'t [HdlToken<'a>], marks: &str) -> Vec<&'t [HdlToken<'a>]> {
    let mut pieces = Vec::new();
    while !tokens.is_empty() {
        let end = next_outside_brackets(tokens, 0, marks);
        pieces.push(&tokens[..end]);
        tokens = tokens.get(end + 1..).unwrap_or_default();
    }
    pieces
}

/// Each run from one of `starts` up to the next `end`.
pub fn sections<'t, 'a>(mut tokens: &'t [HdlToken<'a>], starts: &str, end: &str) -> Vec<&'t [HdlToken<'a>]> {
    let mut sections = Vec::new();
    while let Some(start) = tokens.iter().position(|token| token.is(starts)) {
        let length = tokens[start..].iter().position(|token| token.text == end).unwrap_or(tokens.len() - start);
        let (section, rest) = tokens[start..].split_at(length);
        sections.push(section);
        tokens = rest;
    }
    sections
}
