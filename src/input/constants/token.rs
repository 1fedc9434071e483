//! Text as words and symbols, without its comments.

use std::sync::LazyLock;

use regex::Regex;

use super::dialect::Dialect;
use crate::input::limits::MAX_CONSTANTS;
use crate::input::number::MINUS_SIGNS;
use crate::input::text::{Located, fault, pattern};
use shiftadd_spec::excerpt;

const MOST_TOKENS: usize = 50 * MAX_CONSTANTS;
pub const DEFINE: &str = "#define";
pub const END_OF_MACRO: &str = "#end";

/// What a spreadsheet shows in place of a value, in the common languages.
pub static ERROR_CELL: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"\A#(?:N/[ABD]|NV|NA|SAKNAS|ND|\u{41d}/\u{414}|[\u{a1}\u{bf}]?\p{Lu}[\p{Lu}/0_.]+[!?])(?:[\s,;|\x22]|\z)")
});

static WORD: LazyLock<Regex> = LazyLock::new(|| {
    let based = r"(?:2|8|10|16)#[0-9a-f][\w.]*(?:#\w*)?";
    let bit_string = r#"[0-9]*[su]?[xbod]"[0-9a-f_]*""#;
    let scientific = r"[0-9.][0-9_.]*e[+\-\u{2212}][0-9]\w*";
    let plain = r"(?:[\w$.]|'s?[bodh])(?:[\w$.]|['\u{2019}]\w|\\\n[ \t]*[0-9a-f])*";
    pattern(&format!(r"(?i)\A(?:{based}|{bit_string}|{scientific}|{plain})"))
});
static SPACED_VERILOG: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?i)\A(?:[0-9]+ *)?'s?[bodh] *[0-9a-f]\w*"));
static IN_APOSTROPHES: LazyLock<Regex> = LazyLock::new(|| pattern(r"\A'\w+'"));
/// OpenSSL's bytes. Fewer than four may be a time or a range, unless they have a letter.
static COLON_BYTES: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?i)\A[0-9a-f]{2}(?::(?:[ \t]*\n[ \t]*)?[0-9a-f]{2}){2,}\b"));
static SYMBOL: LazyLock<Regex> = LazyLock::new(|| pattern(r"\A(?:\*\*|<<|>>|<=|:=|=>|::|//|(?s:.))"));
static DIRECTIVE: LazyLock<Regex> = LazyLock::new(|| pattern(r"\A[#`](\w+)[ \t]*(\w*)[ \t]*(\S*)"));
static MATLAB_BLOCK: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?ms)\A%\{[ \t]*$.*?^%\}[ \t]*$"));
/// NumPy prints three values on either side of those that it leaves out.
static WRAPPED_ELISION: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"\A\s*\[\s*(?:[^\s\]]+\s+){3}\.\.\.\s+(?:[^\s\]]+\s+){2}[^\s\]]+\s*\]\s*\z"));

/// What stands between a token and the one before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gap {
    None,
    Space,
    Line,
}

#[derive(Debug, Clone)]
pub struct Token {
    pub text: String,
    pub line: usize,
    pub gap: Gap,
    pub is_word: bool,
    /// Whether a word is a string, or an apostrophe stands before a bracket.
    pub is_quoted: bool,
    /// Whether MATLAB's `'` or `.'` follows it.
    pub is_transposed: bool,
    /// In a program: how far it is indented, and the branch of the preprocessor's conditions that it is in, or 0.
    pub column: usize,
    pub branch: usize,
}

impl Token {
    /// Whether it is one of some words or symbols, which spaces part.
    pub fn is(&self, words: &str) -> bool {
        !(self.is_quoted && self.is_word) && words.split_whitespace().any(|word| word == self.text)
    }

    pub fn is_numeral(&self) -> bool {
        let digits = self.text.trim_start_matches('.');
        self.is_word
            && (digits.starts_with(|c: char| c.is_ascii_digit())
                || self.text.ends_with('"')
                || self.text.starts_with("'h"))
    }

    /// As in `.unwrap`.
    pub fn is_member(&self) -> bool {
        self.is_word
            && !self.is_quoted
            && self.text.strip_prefix('.').is_some_and(|name| name.starts_with(char::is_alphabetic))
    }

    pub fn is_name(&self) -> bool {
        self.is_word
            && !self.is_quoted
            && self.text.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && !self.text.contains('"')
    }

    /// How it changes the depth of brackets.
    pub fn nesting(&self) -> isize {
        match self.text.as_str() {
            _ if self.is_word => 0,
            "(" | "[" | "{" => 1,
            ")" | "]" | "}" => -1,
            _ => 0,
        }
    }
}

/// Each token with its place, and the depth of brackets outside it.
pub fn nested(tokens: &[Token]) -> impl Iterator<Item = (usize, isize, &Token)> {
    tokens.iter().enumerate().scan(0, |depth, (place, token)| {
        let before = std::mem::replace(depth, *depth + token.nesting());
        Some((place, before.min(*depth), token))
    })
}

/// For each opening bracket, the place of its closing one. For any other token, 0.
pub fn partners(tokens: &[Token]) -> Vec<usize> {
    let (mut partners, mut open) = (vec![0; tokens.len()], Vec::new());
    for (place, token) in tokens.iter().enumerate() {
        match token.nesting() {
            1 => open.push(place),
            -1 => open.pop().into_iter().for_each(|opening| partners[opening] = place),
            _ => {}
        }
    }
    partners
}

pub fn check_length(tokens: &[Token]) -> Located<()> {
    let complain = |token: &Token| {
        fault(token.line, format!("there is more text than the limit of {MAX_CONSTANTS} constants takes"))
    };
    tokens.get(MOST_TOKENS).map_or(Ok(()), complain)
}

struct Lexer<'a> {
    text: &'a str,
    rest: &'a str,
    dialect: Dialect,
    line: usize,
    gap: Gap,
    is_quoted: bool,
    is_in_apostrophes: bool,
    /// Whether this line has a power, so that `//` and `%` may be operators.
    has_power: bool,
    tokens: Vec<Token>,
}

pub fn split(text: &str, dialect: Dialect) -> Located<Vec<Token>> {
    let (tokens, is_quoted, is_in_apostrophes, has_power) = Default::default();
    let mut lexer =
        Lexer { text, rest: text, dialect, line: 1, gap: Gap::Line, is_quoted, is_in_apostrophes, has_power, tokens };
    while let Some(first) = lexer.rest.chars().next() {
        lexer.step(first)?;
        check_length(&lexer.tokens)?;
    }
    Ok(lexer.tokens)
}

impl<'a> Lexer<'a> {
    fn step(&mut self, first: char) -> Located<()> {
        if first.is_whitespace() || first == '\u{200b}' {
            self.skip(first.len_utf8());
        } else if self.rest.starts_with("\\\n") {
            self.continue_line(2);
        } else if self.rest.starts_with("...") || first == '\u{2026}' {
            self.ellipsis()?;
        } else if self.rest.starts_with("/*") {
            let Some(end) = self.rest[2..].find("*/") else { return fault(self.line, "a comment is never closed") };
            self.skip(end + 4);
        } else if let Some(block) = MATLAB_BLOCK.find(self.rest).filter(|_| self.gap == Gap::Line) {
            self.skip(block.len());
        } else if let Some(cell) = ERROR_CELL.find(self.rest) {
            let cell = excerpt(cell.as_str().trim_end_matches(|c: char| c.is_whitespace() || ",;|\"".contains(c)));
            return fault(self.line, format!("{cell} is a spreadsheet's error in place of a value"));
        } else if first == '#' || first == '`' {
            self.directive()?;
        } else if self.is_at_comment() {
            self.skip(self.rest_of_line().len());
        } else if self.rest.starts_with(".'") {
            self.tokens.last_mut().into_iter().for_each(|token| token.is_transposed = true);
            self.advance(2);
        } else if let Some((len, word)) = self.word() {
            self.push(len, word, true);
        } else if first == '"' || first == '\'' {
            (first == '\'').then(|| self.apostrophe());
            (self.rest, self.is_quoted) = (&self.rest[1..], true);
        } else {
            let symbol = SYMBOL.find(self.rest).map_or("", |symbol| symbol.as_str());
            self.has_power |= ["**", "^", "<<"].contains(&symbol);
            self.push(symbol.len(), symbol.replace(MINUS_SIGNS, "-"), false);
        }
        Ok(())
    }

    /// It opens a string, closes one, or transposes.
    fn apostrophe(&mut self) {
        let may_transpose =
            matches!(self.dialect, Dialect::Matlab | Dialect::Plain) && !self.rest[1..].starts_with(['(', '{']);
        let operand =
            self.tokens.last_mut().filter(|token| self.gap == Gap::None && (token.is_word || token.nesting() < 0));
        match operand {
            Some(token) if !self.is_in_apostrophes => token.is_transposed |= may_transpose,
            _ => self.is_in_apostrophes ^= may_transpose,
        }
    }

    fn rest_of_line(&self) -> &'a str {
        self.rest.split('\n').next().unwrap_or_default()
    }

    fn advance(&mut self, len: usize) -> usize {
        let (passed, rest) = self.rest.split_at(len);
        let lines = passed.matches('\n').count();
        (self.rest, self.line, self.is_quoted) = (rest, self.line + lines, false);
        lines
    }

    fn skip(&mut self, len: usize) {
        let starts_line = self.advance(len) > 0;
        self.gap = self.gap.max(if starts_line { Gap::Line } else { Gap::Space });
        self.has_power &= !starts_line;
    }

    fn continue_line(&mut self, len: usize) {
        self.advance(len);
        self.gap = self.gap.max(Gap::Space);
    }

    fn push(&mut self, len: usize, text: String, is_word: bool) {
        let is_quoted = self.is_quoted && (!is_word || self.rest[len..].starts_with(['"', '\'']));
        self.tokens.push(Token {
            text,
            line: self.line,
            gap: self.gap,
            is_word,
            is_quoted,
            is_transposed: false,
            column: 0,
            branch: 0,
        });
        self.advance(len);
        self.gap = Gap::None;
    }

    /// MATLAB continues a line with it, and NumPy leaves values out.
    fn ellipsis(&mut self) -> Located<()> {
        let line = self.rest_of_line();
        let is_remark = |after: &str| after.trim().chars().next().is_none_or(|c| c.is_alphabetic() || c == '%');
        let continues = line.strip_prefix("...").is_some_and(is_remark)
            && !self.rest[line.len()..].trim_start().is_empty()
            && self.gap != Gap::Line
            && !WRAPPED_ELISION.is_match(self.text);
        let is_plainly_matlab = self.dialect == Dialect::Matlab && line.starts_with("...") && !line.contains(']');
        if !continues && !is_plainly_matlab {
            return fault(
                self.line,
                "`...` stands for values that were left out; print all of them, as by `.tolist()`",
            );
        }
        self.continue_line(self.rest.len().min(line.len() + 1));
        Ok(())
    }

    /// A line of C's or Verilog's preprocessor. Any other `#` starts a comment.
    fn directive(&mut self) -> Located<()> {
        let is_comment = self.rest.starts_with('#');
        let is_code = self.gap == Gap::Line && (!is_comment || self.dialect == Dialect::C);
        let parts = DIRECTIVE.captures(self.rest).filter(|_| is_code);
        let [word, name, value] =
            [1, 2, 3].map(|it| parts.as_ref().map_or("", |parts| parts.get(it).map_or("", |it| it.as_str())));
        match word {
            "define" if !value.is_empty() && !value.starts_with('/') => self.push(DEFINE.len(), DEFINE.into(), false),
            "if" | "ifdef" | "else" | "elif" | "elsif" if name != "__cplusplus" => {
                let line = excerpt(self.rest_of_line());
                return fault(self.line, format!("{line} makes the constants depend on a setting; keep one branch"));
            }
            "define" | "ifndef" | "endif" | "include" | "timescale" | "default_nettype" => {
                self.skip(self.rest_of_line().len())
            }
            _ if is_comment => self.skip(self.rest_of_line().len()),
            // A macro's use is its name.
            _ => self.rest = &self.rest[1..],
        }
        Ok(())
    }

    fn is_at_comment(&self) -> bool {
        let Some(after) = ["//", "%", "--"].iter().find_map(|mark| self.rest.strip_prefix(mark)) else { return false };
        let before = self.tokens.last().filter(|_| self.gap != Gap::Line);
        let follows_value = before.is_some_and(|token| token.is_word || token.text == ")");
        let is_apart =
            self.gap != Gap::None || before.is_some_and(|token| [",", ";", "]"].contains(&token.text.as_str()));
        let may_compute = self.has_power || before.is_some_and(|token| token.text == ")" || token.is_name());
        let has_operand = after.trim_start_matches(' ').starts_with(|c: char| c.is_ascii_digit() || c == '(');
        match (&self.rest[..1], self.dialect) {
            ("/" | "%", Dialect::Python) | ("%", Dialect::C | Dialect::Verilog) if follows_value => false,
            ("/" | "%", Dialect::Plain) if follows_value && may_compute && has_operand => false,
            ("/" | "%", Dialect::Field) if follows_value && has_operand => false,
            ("/", _) | ("%", Dialect::Matlab) | ("-", Dialect::Vhdl) => true,
            _ => is_apart,
        }
    }

    /// Its length in the text, and how a number's parser takes it.
    fn word(&self) -> Option<(usize, String)> {
        if IN_APOSTROPHES.is_match(self.rest) {
            return None;
        }
        let is_number = |bytes: &&str| bytes.matches(':').count() > 2 || bytes.contains(char::is_alphabetic);
        if let Some(bytes) = COLON_BYTES.find(self.rest).map(|found| found.as_str()).filter(is_number) {
            return Some((bytes.len(), format!("0x{}", bytes.replace(|c: char| !c.is_ascii_hexdigit(), ""))));
        }
        let spaced = SPACED_VERILOG.find(self.rest).filter(|_| self.dialect == Dialect::Verilog);
        let word = spaced.or_else(|| WORD.find(self.rest))?.as_str().split("...").next()?;
        Some((word.len(), word.replace(|c: char| c.is_whitespace() || c == '\\', "")))
    }
}
