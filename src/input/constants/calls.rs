//! The functions whose value we know. The arguments of any other are never taken for constants.

use num_traits::ToPrimitive;

use super::arithmetic;
use super::item::{Item, Shape};
use crate::error::{Error, Result, excerpt};
use crate::input::number::Notation;

/// Each gives the values of its one argument.
const WRAPPERS: [&str; 25] = [
    "array",
    "asarray",
    "asanyarray",
    "matrix",
    "mat",
    "vector",
    "tensor",
    "list",
    "tuple",
    "series",
    "transpose",
    "double",
    "single",
    "float",
    "float32",
    "float64",
    "sym",
    "integer",
    "int",
    "long",
    "zz",
    "mpz",
    "bigint",
    "biginteger",
    "std_logic_vector",
];
/// Each makes a list of its arguments.
const COLLECTORS: [&str; 6] = ["c", "seq", "vecinit", "listof", "horzcat", "vertcat"];
/// Each reads a string, in the radix that follows it.
const PARSERS: [&str; 6] = ["int", "integer", "zz", "mpz", "bigint", "biginteger"];

#[derive(Default)]
pub struct Arguments {
    pub positional: Vec<Vec<Item>>,
    /// That of `dtype=`.
    pub shape: Option<Shape>,
}

pub fn evaluate(function: &str, arguments: Arguments, notation: Notation) -> Result<Vec<Item>> {
    let name = function.rsplit('.').next().unwrap_or_default().to_lowercase();
    let name = name.as_str();
    let Arguments { positional, shape } = arguments;
    let integer = |items: &[Item]| only(items)?.integer(notation).transpose().map(|it| it.map(|it| it.value));
    let small = |items: &[Item]| integer(items)?.ok()?.to_u32();
    let typed = |items: &[Item], shape: Option<Shape>| {
        Some(Ok(items.iter().map(|item| Item { shape: shape.or(item.shape), ..item.clone() }).collect()))
    };
    let in_radix = |items: &[Item], radix: u32| {
        let (item, notation) = (only(items)?, Notation { radix: Some(radix), ..notation });
        let read = notation.integer(&item.text).transpose().filter(|_| [2, 8, 10, 16].contains(&radix))?;
        Some(read.map(|integer| vec![Item::computed(integer.value, item.line)]))
    };
    let sized = |signed, bits: &[Item]| Some(Shape { signed, bits: Some(small(bits)?.into()) });
    let value = match (name, &positional[..]) {
        (_, all) if COLLECTORS.contains(&name) => Some(Ok(all.concat())),
        ("int" | "long", [items]) => integer(items).and(typed(items, None)),
        (_, [items]) if WRAPPERS.contains(&name) => typed(items, shape),
        (_, [items]) if Shape::named(name).is_some() => typed(items, Shape::named(name)),
        ("signed" | "$signed", [items]) => typed(items, Some(Shape { signed: true, bits: None })),
        ("unsigned" | "$unsigned", [items]) => typed(items, Some(Shape::default())),
        ("to_signed" | "conv_signed", [items, bits]) => sized(true, bits).and_then(|it| typed(items, Some(it))),
        ("to_unsigned" | "conv_unsigned" | "conv_std_logic_vector", [items, bits]) => {
            sized(false, bits).and_then(|it| typed(items, Some(it)))
        }
        ("hex2dec", [digits]) => in_radix(digits, 16),
        ("bin2dec", [digits]) => in_radix(digits, 2),
        (_, [digits, radix]) if PARSERS.contains(&name) => small(radix).and_then(|radix| in_radix(digits, radix)),
        ("pow" | "power", [base, exponent]) => integer(base)
            .zip(integer(exponent))
            .map(|(left, right)| Ok(vec![Item::computed(arithmetic::apply(left?, "**", right?)?, base[0].line)])),
        _ => None,
    };
    value.unwrap_or_else(|| Err(refusal(function)))
}

pub fn refusal(function: &str) -> Error {
    let mend = match function {
        "fi" | "sfi" | "ufi" => "give its values alone, with --fraction-bits N, or its `storedInteger`",
        _ => "write out the values that it gives",
    };
    Error::invalid(format!("this call of {} is not evaluated; {mend}", excerpt(function)))
}

fn only(items: &[Item]) -> Option<&Item> {
    if let [item] = items { Some(item) } else { None }
}
