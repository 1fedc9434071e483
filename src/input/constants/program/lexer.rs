//! A program's tokens, by the rules of its language for comments, strings and the preprocessor.

use std::sync::LazyLock;

use regex::Regex;

use crate::input::constants::dialect::Dialect;
use crate::input::constants::token::{DEFINE, END_OF_MACRO, Gap, Token, check_length};
use crate::input::number::MINUS_SIGNS;
use crate::input::text::{Located, fault, pattern};

/// A number, or a name with its path.
static WORD: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?i)\A(?:[0-9.][0-9_.]*e[+-][0-9]\w*|\.\.\.|(?:[\w$.]|::\w)+)"));
static C_DIGITS: LazyLock<Regex> = LazyLock::new(|| pattern(r"\A[0-9]\w*(?:'\w+)+"));
static VERILOG_NUMBER: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?i)\A(?:(?:[0-9]+ *)?'s?[bodh] *[\w?]+|'[01xz]|\\\S+)"));
/// A based number, a bit string or an attribute.
static VHDL_WORD: LazyLock<Regex> =
    LazyLock::new(|| pattern(r#"(?i)\A(?:[0-9]+#[\w.]*(?:#\w*)?|[0-9]*[su]?[xbod]"[\w-]*"|[a-z][\w.]*'[a-z]{2}\w*)"#));
static CHARACTER: LazyLock<Regex> = LazyLock::new(|| pattern(r"\A'(?:[^\\\n]|\\[^\n][^'\n]{0,9})'"));
static PYTHON_QUOTE: LazyLock<Regex> = LazyLock::new(|| pattern(r#"(?i)\A[rbuf]{0,2}("""|'''|"|')"#));
static RUST_RAW: LazyLock<Regex> = LazyLock::new(|| pattern(r#"\Ab?r(#*)""#));
static C_RAW: LazyLock<Regex> = LazyLock::new(|| pattern(r#"\AR"(\w*)\("#));
static SYMBOL: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"\A(?:[=!]==?|(?:\*\*|<<<?|>>>?|//|[-+*/%|&^])=|\*\*|<<<?|>>>?|[<>:]=|=>|->|\+\+|--|//|&&|\|\||(?s:.))")
});
static DIRECTIVE: LazyLock<Regex> = LazyLock::new(|| pattern(r"\A[#`][ \t]*(\w*)[ \t]*(\w*)"));
/// After `#ifndef NAME`, it makes that a guard or a default.
static NEXT_DEFINE: LazyLock<Regex> = LazyLock::new(|| pattern(r"\A[^\n]*\n\s*[#`][ \t]*define[ \t]+(\w+)"));
const VERILOG_SETTINGS: &str = "timescale default_nettype resetall celldefine endcelldefine pragma line undef";

/// One `#if` that is open.
#[derive(Clone, Copy)]
struct Condition {
    branch: usize,
    /// As under `#if 0`.
    is_off: bool,
    /// Whether an earlier branch is sure to be taken.
    is_settled: bool,
}

struct SourceLexer<'a> {
    rest: &'a str,
    dialect: Dialect,
    line: usize,
    column: usize,
    gap: Gap,
    in_macro: bool,
    conditions: Vec<Condition>,
    branches: usize,
    tokens: Vec<Token>,
}

pub fn split(text: &str, dialect: Dialect) -> Located<Vec<Token>> {
    let (in_macro, conditions, branches, tokens) = Default::default();
    let mut lexer =
        SourceLexer { rest: text, dialect, line: 1, column: 0, gap: Gap::Line, in_macro, conditions, branches, tokens };
    while let Some(first) = lexer.rest.chars().next() {
        lexer.step(first)?;
        check_length(&lexer.tokens)?;
    }
    Ok(lexer.tokens)
}

impl<'a> SourceLexer<'a> {
    fn step(&mut self, first: char) -> Located<()> {
        let marks_directive = match self.dialect {
            Dialect::C => first == '#' && self.gap == Gap::Line,
            dialect => first == '`' && dialect == Dialect::Verilog,
        };
        if first == '\n' && std::mem::take(&mut self.in_macro) {
            self.push(0, END_OF_MACRO.into(), false);
        } else if first.is_whitespace() || first == '\u{200b}' {
            self.skip(first.len_utf8());
        } else if self.rest.starts_with("\\\n") {
            self.advance(2);
            self.gap = self.gap.max(Gap::Space);
        } else if marks_directive {
            self.directive();
        } else if let Some(len) = self.comment()? {
            self.skip(len);
        } else if self.conditions.last().is_some_and(|it| it.is_off) {
            self.skip(first.len_utf8());
        } else if let Some((len, content)) = self.string()? {
            self.push_quoted(len, content, true);
        } else if let Some(word) = self.word() {
            let is_separator = |c: char| c == ' ' || c == '\'' && self.dialect == Dialect::C && !word.starts_with('\'');
            let text = word.replace(is_separator, "").replace("::", ".");
            self.push(
                word.len(),
                if self.dialect == Dialect::Vhdl { text.to_lowercase() } else { text },
                word != "...",
            );
        } else if self.rest.starts_with("'{") || self.rest.starts_with("'(") {
            self.push_quoted(2, self.rest[1..2].into(), false);
        } else {
            let symbol = SYMBOL.find(self.rest).map_or("", |symbol| symbol.as_str());
            self.push(symbol.len(), symbol.replace(MINUS_SIGNS, "-"), false);
        }
        Ok(())
    }

    fn advance(&mut self, len: usize) -> usize {
        let (passed, rest) = self.rest.split_at(len);
        let lines = passed.matches('\n').count();
        self.column = passed.rfind('\n').map_or(self.column + len, |at| len - at - 1);
        (self.rest, self.line) = (rest, self.line + lines);
        lines
    }

    fn skip(&mut self, len: usize) {
        let starts_line = self.advance(len) > 0 && !self.in_macro;
        self.gap = self.gap.max(if starts_line { Gap::Line } else { Gap::Space });
    }

    fn push(&mut self, len: usize, text: String, is_word: bool) {
        let (line, column, gap) = (self.line, self.column, std::mem::replace(&mut self.gap, Gap::None));
        let branch = self.conditions.last().map_or(0, |it| it.branch);
        self.tokens.push(Token { text, line, gap, is_word, is_quoted: false, is_transposed: false, column, branch });
        self.advance(len);
    }

    fn push_quoted(&mut self, len: usize, text: String, is_word: bool) {
        self.push(len, text, is_word);
        self.tokens.last_mut().into_iter().for_each(|token| token.is_quoted = true);
    }

    /// A backslash carries it on in C.
    fn line_len(&self) -> usize {
        let ends = |at: &usize| self.dialect != Dialect::C || !self.rest[..*at].ends_with('\\');
        self.rest.match_indices('\n').map(|(at, _)| at).find(ends).unwrap_or(self.rest.len())
    }

    fn comment(&self) -> Located<Option<usize>> {
        let starts = |mark: &str| self.rest.starts_with(mark);
        let is_attribute =
            self.dialect == Dialect::Verilog && starts("(*") && !self.rest[2..].trim_start().starts_with(')');
        let line_mark = match self.dialect {
            Dialect::Python => "#",
            Dialect::Vhdl => "--",
            _ => "//",
        };
        // A heading that was pasted above the code.
        let is_heading = self.tokens.is_empty() && ["# ", "%", "--", "//"].into_iter().any(starts);
        if starts(line_mark) || is_heading {
            return Ok(Some(self.line_len()));
        }
        if !is_attribute && (!starts("/*") || self.dialect == Dialect::Python) {
            return Ok(None);
        }
        let (bytes, mut depth, mut at) = (self.rest.as_bytes(), 1, 2);
        while depth > 0 {
            let change = match bytes.get(at..at + 2) {
                None => return fault(self.line, "a comment is never closed"),
                Some([b'*', end]) if *end == if is_attribute { b')' } else { b'/' } => -1,
                Some(b"/*") if self.dialect == Dialect::Rust => 1,
                Some(_) => 0,
            };
            (depth, at) = (depth + change, at + if change == 0 { 1 } else { 2 });
        }
        Ok(Some(at))
    }

    /// The length of a string's opening, its end, and whether a backslash escapes in it.
    fn quote(&self) -> Option<(usize, String, bool)> {
        let starts = |mark: &str| self.rest.starts_with(mark);
        let raw = |form: &Regex| form.captures(self.rest).map(|it| (it[0].len(), it[1].to_string()));
        match self.dialect {
            Dialect::Python => raw(&PYTHON_QUOTE).map(|(len, end)| (len, end, true)),
            Dialect::Rust if let Some((len, hashes)) = raw(&RUST_RAW) => Some((len, format!("\"{hashes}"), false)),
            Dialect::Rust if starts("b\"") => Some((2, "\"".into(), true)),
            Dialect::C if let Some((len, tag)) = raw(&C_RAW) => Some((len, format!("){tag}\""), false)),
            Dialect::Go if starts("`") => Some((1, "`".into(), false)),
            Dialect::Java if starts("\"\"\"") => Some((3, "\"\"\"".into(), true)),
            dialect => starts("\"").then(|| (1, "\"".into(), dialect != Dialect::Vhdl)),
        }
    }

    /// Its length in the text, and its content.
    fn string(&self) -> Located<Option<(usize, String)>> {
        let Some((opening, end, escapes)) = self.quote() else { return Ok(None) };
        let spans_lines = end.len() > 1 || end == "`" || self.dialect == Dialect::Rust;
        let (mut rest, mut content) = (self.rest[opening..].chars(), String::new());
        while !rest.as_str().starts_with(&end) {
            match rest.next().filter(|&c| c != '\n' || spans_lines) {
                None => return fault(self.line, "a string is never closed"),
                Some('\\') if escapes => match rest.next() {
                    Some('\n') if self.dialect == Dialect::Rust => rest = rest.as_str().trim_start().chars(),
                    Some('\n') | None => {}
                    Some('n') => content.push('\n'),
                    Some('t') => content.push('\t'),
                    Some(other) => content.extend(['\\', other]),
                },
                Some(other) => content.push(other),
            }
        }
        Ok(Some((self.rest.len() - rest.as_str().len() + end.len(), content)))
    }

    fn word(&self) -> Option<&'a str> {
        let own = match self.dialect {
            Dialect::C => C_DIGITS.find(self.rest),
            Dialect::Verilog => VERILOG_NUMBER.find(self.rest),
            Dialect::Vhdl => VHDL_WORD.find(self.rest),
            _ => None,
        };
        // VHDL qualifies a value as in `t'('1')`.
        let is_tick = self.dialect == Dialect::Verilog
            || self.dialect == Dialect::Vhdl && self.gap == Gap::None && self.tokens.last().is_some_and(Token::is_name);
        let character = || CHARACTER.find(self.rest).filter(|_| !is_tick);
        own.or_else(character).or_else(|| WORD.find(self.rest)).map(|word| word.as_str())
    }

    fn directive(&mut self) {
        let Some(parts) = DIRECTIVE.captures(self.rest) else { return self.skip(1) };
        let ([word, name], len) = (parts.extract().1, parts[0].len());
        let (is_verilog, after) = (self.dialect == Dialect::Verilog, &self.rest[len..]);
        let mark_len = len - name.len();
        let condition = self.rest[mark_len..self.line_len().max(mark_len)].split('/').next().unwrap_or_default().trim();
        let is_guard = word == "ifndef" && NEXT_DEFINE.captures(after).is_some_and(|next| &next[1] == name);
        let is_off = self.conditions.last().is_some_and(|it| it.is_off);
        match word {
            "if" | "ifdef" | "ifndef" => {
                let is_sure = is_guard || name == "__cplusplus" || condition == "1";
                let outer = self.conditions.last().map_or(0, |it| it.branch);
                let branch = if is_sure { outer } else { self.new_branch() };
                self.conditions.push(Condition {
                    branch,
                    is_off: is_off || condition == "0",
                    is_settled: is_off || condition == "1",
                });
            }
            "else" | "elif" | "elsif" | "elifdef" | "elifndef" => {
                let branch = self.new_branch();
                self.conditions.last_mut().into_iter().for_each(|it| (it.branch, it.is_off) = (branch, it.is_settled));
            }
            "endif" => _ = self.conditions.pop(),
            _ if is_off => {}
            "define" if !after.starts_with('(') => {
                self.in_macro = true;
                return self.push(mark_len, DEFINE.into(), false);
            }
            "include" | "embed" => self.push(0, "#include".into(), false),
            // A macro's use is its name.
            _ if is_verilog && word != "define" && !VERILOG_SETTINGS.split(' ').any(|it| it == word) => {
                self.advance(1);
                return;
            }
            _ => {}
        }
        match word {
            "ifdef" | "ifndef" | "elsif" if is_verilog => self.skip(len),
            "else" | "endif" if is_verilog => self.skip(mark_len),
            _ => self.skip(self.directive_len()),
        }
    }

    /// Up to a comment, which may go on below.
    fn directive_len(&self) -> usize {
        let line = &self.rest[..self.line_len()];
        line.rfind("/*").filter(|&at| !line[at..].contains("*/") && !line[..at].contains("//")).unwrap_or(line.len())
    }

    fn new_branch(&mut self) -> usize {
        self.branches += 1;
        self.branches
    }
}
