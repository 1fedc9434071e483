//! Cuts source code into declarations, and finds the name and the type in each.

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use super::dialect::Dialect;
use super::item::WordType;
use super::names::Names;
use super::token::{DEFINE, Gap, Token, nested};
use super::values::Parser;
use crate::input::number::Notation;
use crate::input::text::{Located, fault};
use shiftadd_spec::excerpt;

const LONGEST_HEAD: usize = 80;
/// Each starts a statement that holds no constant, and ends with its line or at a semicolon.
const FRAME: [&str; 15] = [
    "import",
    "from",
    "library",
    "use",
    "package",
    "end",
    "endpackage",
    "endmodule",
    "begin",
    "initial",
    "extern",
    "namespace",
    "using",
    "}",
    "module",
];
/// Each starts a type, or a variable whose values may follow.
const TYPES: [&str; 6] = ["type", "subtype", "typedef", "wire", "reg", "logic"];
/// Each makes a value depend on what the program does.
const CONTROL: [&str; 13] =
    ["if", "else", "elif", "elsif", "for", "while", "case", "when", "always", "return", "def", "function", "default"];

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    #[default]
    Outer,
    /// In an enumeration, or in a script's main part. It shares the outer names, and is not taken unasked.
    Aside,
    /// In a function or a process.
    Local,
}

pub struct Statement<'a> {
    pub head: Head<'a>,
    /// `None` for a type, or a variable without a value.
    pub value: Option<&'a [Token]>,
    /// Whether it goes on from the one before after a comma, and so has that one's type.
    pub continues: bool,
    pub place: Place,
    /// The number of its function, class or module.
    pub container: usize,
    /// The branch of a condition that it is in, or 0.
    pub branch: usize,
    /// The line on which code may change it.
    pub changed_at: Option<usize>,
    pub is_among_code: bool,
}

impl<'a> Statement<'a> {
    pub fn new(head: Head<'a>, value: Option<&'a [Token]>) -> Self {
        let (continues, place, container, branch, changed_at, is_among_code) = Default::default();
        Self { head, value, continues, place, container, branch, changed_at, is_among_code }
    }

    /// As in `h[2] = 5`.
    pub fn is_element(&self) -> bool {
        let is_list = self.value.is_some_and(|value| value.len() > 2 && value[0].is("{"));
        self.head.kind.is_empty() && !self.continues && !self.head.brackets.is_empty() && !is_list
    }
}

fn is_any(token: &Token, words: &[&str]) -> bool {
    words.iter().any(|word| token.text.eq_ignore_ascii_case(word))
}

/// Where the `=` is, or the `:` of a label, if the tokens start with a declaration.
fn head_len(tokens: &[Token]) -> Option<usize> {
    if tokens.first()?.text == DEFINE {
        return Some(tokens.len().min(2));
    }
    let (mut colon, mut in_template) = (None, false);
    for (place, depth, token) in nested(tokens).take(LONGEST_HEAD) {
        let is_assignment = depth == 0 && ["=", ":=", "<="].contains(&token.text.as_str());
        match token.text.as_str() {
            _ if place == 0 && !token.is_name() || is_any(token, &CONTROL) => return None,
            _ if is_assignment => return Some(place),
            _ if token.gap == Gap::Line && place > 0 && depth == 0 => break,
            _ if depth > 0 || token.nesting() != 0 || token.is_name() => {}
            ":" => colon = colon.or(Some(place)),
            "<" | ">" => in_template = token.text == "<",
            "::" | "&" => {}
            _ if in_template || colon.is_some() => {}
            _ => break,
        }
    }
    colon.filter(|&colon| tokens[..colon].iter().all(Token::is_name))
}

pub fn starts(tokens: &[Token]) -> bool {
    tokens.first().is_some_and(|first| is_any(first, &FRAME) || is_any(first, &TYPES)) || head_len(tokens).is_some()
}

/// The length of a statement without a value.
fn bare_len(tokens: &[Token]) -> usize {
    let spans_lines = is_any(&tokens[0], &TYPES) || tokens[0].text == "module";
    let is_whole = is_any(&tokens[0], &["begin", "initial", "}"]);
    let ends = |(place, _, token): &(usize, isize, &Token)| {
        *place > 0
            && (is_whole
                || token.text == ";"
                || token.gap == Gap::Line && !spans_lines
                || is_any(&tokens[place - 1], &["is"]) && !spans_lines)
    };
    nested(tokens)
        .filter(|(place, depth, _)| *depth <= 0 || !spans_lines || *place == 0)
        .find(ends)
        .map_or(tokens.len(), |(place, ..)| place)
}

/// The length of a value. A list without brackets goes on to the next statement.
fn value_len(tokens: &[Token], is_one_line: bool, dialect: Dialect) -> usize {
    let ends = |(place, depth, token): &(usize, isize, &Token)| {
        let is_separated = token.gap == Gap::Line || *place > 0 && is_any(&tokens[place - 1], &[",", ";"]);
        let is_outside = *depth == 0 && token.nesting() >= 0 || *depth < 0;
        is_outside
            && (*place > 0 && is_separated && (starts(&tokens[*place..]) || is_any(token, &CONTROL))
                || is_one_line && token.gap == Gap::Line
                || token.text == ";" && dialect.is_strict())
    };
    nested(tokens).find(ends).map_or(tokens.len(), |(place, ..)| place)
}

pub fn split(mut tokens: &[Token], dialect: Dialect) -> Located<Vec<Statement<'_>>> {
    let (mut statements, mut continues) = (Vec::new(), false);
    while let Some(first) = tokens.first() {
        let is_framed = is_any(first, &FRAME) && tokens.get(1).is_none_or(|next| next.text != "=");
        let len = match head_len(tokens).filter(|_| !is_framed) {
            _ if first.text == ";" => 1,
            Some(head) => {
                let is_macro = first.text == DEFINE;
                let start = head + usize::from(!is_macro);
                let end = start + value_len(&tokens[start..], is_macro, dialect);
                let Some(head) = Head::of(&tokens[..head], dialect) else {
                    return fault(first.line, "the declaration has no name");
                };
                statements.push(Statement { continues, ..Statement::new(head, Some(&tokens[start..end])) });
                end
            }
            None if starts(tokens) => {
                let head = &tokens[..bare_len(tokens)];
                if let Some(token) = head.iter().find(|token| token.text == "=") {
                    return fault(
                        token.line,
                        "a value in this place is not read; declare it in a statement of its own",
                    );
                }
                statements
                    .extend(Head::of(head, dialect).filter(|_| !is_framed).map(|head| Statement::new(head, None)));
                head.len()
            }
            None => {
                let cause = "starts no declaration of constants; keep only those in the file";
                return fault(first.line, format!("{} {cause}", excerpt(&first.text)));
            }
        };
        continues = tokens[len - 1].text == ",";
        tokens = &tokens[len..];
    }
    Ok(statements)
}

/// What a declaration says besides its value.
pub struct Head<'a> {
    pub name: &'a Token,
    /// The tokens before the name and after a colon.
    pub kind: Vec<Token>,
    /// The contents of the brackets after the name.
    pub brackets: Vec<&'a [Token]>,
    pub is_macro: bool,
}

fn groups(tokens: &[Token]) -> Vec<&[Token]> {
    let edges = Vec::from_iter(nested(tokens).filter(|(_, depth, it)| *depth == 0 && it.nesting() != 0).map(|it| it.0));
    edges.chunks_exact(2).map(|pair| &tokens[pair[0] + 1..pair[1]]).collect()
}

impl<'a> Head<'a> {
    /// `None` where it has no name.
    pub fn of(tokens: &'a [Token], dialect: Dialect) -> Option<Self> {
        let outer = || nested(tokens).filter(|(_, depth, _)| *depth == 0).map(|(place, _, token)| (place, token));
        let colon = outer().find(|(_, token)| is_any(token, &[":", "is"])).map_or(tokens.len(), |it| it.0);
        let mut names =
            outer().filter(|(place, token)| *place < colon && token.is_name() && !token.is("__attribute__ PROGMEM"));
        let is_array = |(place, _): &(usize, &Token)| tokens.get(place + 1).is_some_and(|next| next.is("["));
        let (place, name) = match dialect {
            Dialect::Go => names.find(|(_, token)| !token.is("var const type")),
            // A macro may follow an array's name.
            Dialect::C => names.reduce(|earlier, later| if is_array(&earlier) { earlier } else { later }),
            _ => names.last(),
        }?;
        let is_type = |(at, depth, token): &(usize, isize, &Token)| {
            *at > place && *depth == 0 && token.is_name() && dialect == Dialect::Go
        };
        let kind = tokens[..place].iter().chain(&tokens[colon..]).chain(nested(tokens).filter(is_type).map(|it| it.2));
        let kind = kind.filter(|it| !is_any(it, &["assign", DEFINE])).cloned().collect();
        let end =
            tokens[place..colon].iter().position(|token| token.is("__attribute__")).map_or(colon, |at| place + at);
        Some(Self { name, kind, brackets: groups(&tokens[place..end]), is_macro: tokens[0].is(DEFINE) })
    }

    fn has(&self, words: &str) -> bool {
        self.kind.iter().any(|token| token.is(words))
    }

    /// Whether the language lets no code change it.
    pub fn is_fixed(&self) -> bool {
        self.is_macro || self.has("const constexpr final localparam parameter constant")
    }

    pub fn is_type(&self) -> bool {
        self.has("type subtype typedef using")
    }

    /// Whether its first index falls, as in `h [3:0]` or `array (3 downto 0)`, or does so in its type.
    pub fn descends(&self, names: &mut Names, dialect: Dialect) -> bool {
        match (dialect, self.brackets.first()) {
            (Dialect::Verilog, Some(range)) => range.iter().position(|token| token.is(":")).is_some_and(|middle| {
                // An end that is not known is a size, which is above any that is.
                let [from, to] = [&range[..middle], &range[middle + 1..]].map(|end| integer(end, names, dialect));
                to.is_some_and(|to| from.is_none_or(|from| from > to))
            }),
            _ if self.kind.iter().any(|token| names.descending.contains(&token.text)) => true,
            (Dialect::Vhdl, _) => groups(&self.kind).first().is_some_and(|it| it.iter().any(|it| it.is("downto"))),
            _ => false,
        }
    }

    /// With the width of Verilog's `[15:0]`, or of VHDL's last range.
    pub fn shape(&self, names: &mut Names, dialect: Dialect) -> Option<WordType> {
        let is_hdl = matches!(dialect, Dialect::Verilog | Dialect::Vhdl);
        if let shape @ Some(_) = names.shape(&self.kind, dialect) {
            return shape;
        }
        let bits = groups(&self.kind).last().and_then(|range| length(range, names, dialect));
        let is_vector = self.has("signed unsigned") || dialect == Dialect::Verilog && bits.is_some();
        (is_vector && (is_hdl || !dialect.is_strict())).then(|| WordType { signed: self.has("signed"), bits })
    }
}

pub fn integer(tokens: &[Token], names: &mut Names, dialect: Dialect) -> Option<BigInt> {
    let notation = Notation::default();
    let items = Parser::new(tokens, notation, dialect, Some(names)).all().ok()?;
    let [item] = &items[..] else { return None };
    Some(item.integer(notation).ok()??.value)
}

/// The elements that `4`, `0:3` or `3 downto 0` stands for, where we can tell.
pub fn length(tokens: &[Token], names: &mut Names, dialect: Dialect) -> Option<u64> {
    match tokens.iter().position(|token| is_any(token, &[":", "to", "downto"])) {
        Some(middle) => {
            let [from, to] = [&tokens[..middle], &tokens[middle + 1..]].map(|end| integer(end, names, dialect));
            ((from? - to?).abs() + 1u8).to_u64()
        }
        None => integer(tokens, names, dialect)?.to_u64(),
    }
}
