//! The values and the types that a source has declared so far.

use std::collections::{HashMap, HashSet};

use num_traits::ToPrimitive;

use super::dialect::Dialect;
use super::item::{Item, WordType};
use super::token::Token;

pub struct Known {
    pub items: Vec<Item>,
    pub is_list: bool,
    /// A macro such as `1 + 2`, whose text has another value beside an operator.
    pub is_open_macro: bool,
}

#[derive(Default)]
pub struct Names {
    /// `None` for a name whose value is not known.
    pub values: HashMap<String, Option<Known>>,
    pub types: HashMap<String, Option<WordType>>,
    /// The types of arrays whose index falls.
    pub descending: HashSet<String>,
    /// Those that the latest expression read.
    pub used: Vec<String>,
}

const C_TYPES: &str = "char short int long signed unsigned float double byte const";

impl Names {
    /// Whether a value can be cast to it.
    pub fn is_type(&self, word: &Token) -> bool {
        let is_built_in = word.is(C_TYPES) || word.text.ends_with("_t") || WordType::named(&word.text).is_some();
        let is_template = ["ap_", "ac_", "sc_"].iter().any(|family| word.text.starts_with(family));
        self.types.contains_key(&word.text) || (is_built_in || is_template) && !self.values.contains_key(&word.text)
    }

    /// The integer type that these words name, but for a range of an HDL.
    pub fn shape(&self, kind: &[Token], dialect: Dialect) -> Option<WordType> {
        let has = |words: &str| kind.iter().any(|token| token.is(words));
        let sized = |signed, bits| Some(WordType { signed, bits: Some(bits) });
        let by_name = |token: &Token| *self.types.get(&token.text).unwrap_or(&WordType::named(&token.text));
        if let Some(shape) = self.template(kind).or_else(|| kind.iter().find_map(by_name)) {
            return Some(shape);
        }
        let is_long_long = kind.iter().filter(|token| token.is("long")).count() > 1;
        match dialect {
            Dialect::C if is_long_long => sized(!has("unsigned"), 64),
            Dialect::C if has("unsigned") => Some(WordType { signed: false, bits: has("char").then_some(8) }),
            // It has 32 bits or 64.
            Dialect::C if has("long") => None,
            Dialect::C if has("char") => sized(true, 8).filter(|_| has("signed")),
            Dialect::C | Dialect::Java | Dialect::Verilog if has("short shortint") => sized(!has("unsigned"), 16),
            Dialect::Java | Dialect::Verilog if has("long longint") => sized(!has("unsigned"), 64),
            Dialect::Java | Dialect::Verilog if has("byte") => sized(!has("unsigned"), 8),
            Dialect::C | Dialect::Java | Dialect::Verilog if has("int integer") => sized(!has("unsigned"), 32),
            Dialect::C if has("signed") => sized(true, 32),
            Dialect::Go if has("int uint") => sized(has("int"), 64),
            Dialect::Go if has("byte") => sized(false, 8),
            _ => None,
        }
    }

    /// As in `ap_int<12>` or `ac_int<W, false>`.
    fn template(&self, kind: &[Token]) -> Option<WordType> {
        let at = kind.iter().position(|token| token.is("ap_int ap_uint sc_int sc_uint sc_bigint sc_biguint ac_int"))?;
        let [name, _, width, end, rest @ ..] = &kind[at..] else { return None };
        let declared = || self.values.get(&width.text)?.as_ref()?.items.first()?.computed.as_ref()?.to_u64();
        let bits = width.text.parse().ok().or_else(declared).filter(|_| end.is("> >> ,"))?;
        let is_unsigned = name.text.contains("uint") || end.is(",") && rest.first().is_some_and(|it| it.is("false 0"));
        Some(WordType { signed: !is_unsigned, bits: Some(bits) })
    }
}
