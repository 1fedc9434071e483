//! The functions whose value we know. The arguments of any other are never taken for constants.

use num_traits::ToPrimitive;

use super::arithmetic;
use super::item::{Item, WordType};
use crate::input::number::{Notation, malformed};
use crate::input::text::Located;
use shiftadd_spec::{Error, Result, excerpt};

/// Each gives the values of its one argument.
const WRAPPERS: &str = "array asarray asanyarray matrix mat vector tensor list tuple series transpose double single float \
    float32 float64 sym integer int long zz mpz bigint biginteger std_logic_vector bytes bytearray short valueof newint \
    from from_u64 from_dec_str from_str montfp uint64_c uint32_c uint16_c int64_c int32_c int16_c";
/// Each makes a value of a list, as a type's own name does.
const CONSTRUCTORS: &str = "new make from_raw from_raw_unchecked from_limbs from_words";
/// Each makes a list of its arguments.
const COLLECTORS: &str = "c seq vecinit listof horzcat vertcat of aslist";
/// Each reads a string, in the radix that follows it.
const PARSERS: &str = "int integer zz mpz bigint biginteger parse_bytes from_str_radix";
const HEX_PARSERS: &str = "hex2dec from_be_hex from_hex from_hex_unchecked bigfromhex";
const OTHERS: &str = "signed $signed unsigned $unsigned to_signed conv_signed to_unsigned conv_unsigned \
    conv_std_logic_vector bin2dec pow power";
/// Each gives the values of its owner.
const CONVERSIONS: &str = "unwrap expect into to_vec clone tolist copy upper lower";

fn is_among(name: &str, names: &str) -> bool {
    names.split_whitespace().any(|it| it == name)
}

fn last_part(function: &str) -> &str {
    function.rsplit('.').next().unwrap_or_default()
}

/// As in `Fp([...])`. A name in capitals is a macro, which may do anything.
fn is_constructor(function: &str) -> bool {
    let name = last_part(function);
    is_among(name, CONSTRUCTORS) || name.starts_with(char::is_uppercase) && name.contains(char::is_lowercase)
}

/// Whether some call of it has a value that we know.
pub fn is_known(function: &str) -> bool {
    let name = last_part(function).to_lowercase();
    let is_listed = [WRAPPERS, COLLECTORS, PARSERS, HEX_PARSERS, OTHERS].iter().any(|names| is_among(&name, names));
    is_listed || is_constructor(function) || WordType::named(&name).is_some()
}

#[derive(Default)]
pub struct Arguments {
    pub positional: Vec<Vec<Item>>,
    pub has_list: bool,
    /// That of `dtype=`.
    pub shape: Option<WordType>,
}

pub fn evaluate(function: &str, arguments: Arguments, notation: Notation) -> Result<Vec<Item>> {
    let name = last_part(function).to_lowercase();
    let name = name.as_str();
    let Arguments { positional, has_list, shape } = arguments;
    let integer = |items: &[Item]| only(items)?.integer(notation).transpose().map(|it| it.map(|it| it.value));
    let small = |items: &[Item]| integer(items)?.ok()?.to_u32();
    let typed = |items: &[Item], shape: Option<WordType>| {
        let typed = |item: &Item| {
            Item { is_quoted: false, text: item.text.trim().into(), ..item.clone() }.of_type(shape, notation)
        };
        Some(items.iter().map(typed).collect::<Located<_>>().map_err(|(_, error)| error))
    };
    let in_radix = |items: &[Item], radix: u32| {
        let (item, notation) =
            (only(items)?, Notation { radix: Some(if radix == 0 { 10 } else { radix }), ..notation });
        [0, 2, 8, 10, 16].contains(&radix).then_some(())?;
        let read = notation.integer(item.text.trim()).and_then(|integer| integer.ok_or_else(|| malformed(&item.text)));
        Some(read.map(|integer| vec![Item::computed(integer.value, item.line)]))
    };
    let sized = |signed, bits: &[Item]| Some(WordType { signed, bits: Some(small(bits)?.into()) });
    let value = match (name, &positional[..]) {
        // They change where the rows are.
        ("transpose" | "vertcat" | "horzcat", _) if notation.matrix => None,
        (_, all) if notation.matrix && is_among(name, COLLECTORS) => {
            let mut items = all.concat();
            Item::enclose(items.iter_mut());
            Some(Ok(items))
        }
        (_, all) if is_among(name, COLLECTORS) => Some(Ok(all.concat())),
        ("int" | "long", [items]) if only(items).is_none_or(|item| item.text.contains('.')) => None,
        (_, [items]) if is_among(name, WRAPPERS) => typed(items, shape),
        (_, [items]) if WordType::named(name).is_some() => typed(items, WordType::named(name)),
        ("signed" | "$signed", [items]) => typed(items, Some(WordType { signed: true, bits: None })),
        ("unsigned" | "$unsigned", [items]) => typed(items, Some(WordType::default())),
        ("to_signed" | "conv_signed", [items, bits]) => sized(true, bits).and_then(|it| typed(items, Some(it))),
        ("to_unsigned" | "conv_unsigned" | "conv_std_logic_vector", [items, bits]) => {
            sized(false, bits).and_then(|it| typed(items, Some(it)))
        }
        (_, [digits]) if is_among(name, HEX_PARSERS) => in_radix(digits, 16),
        ("bin2dec", [digits]) => in_radix(digits, 2),
        (_, [digits, radix]) if is_among(name, PARSERS) => small(radix).and_then(|radix| in_radix(digits, radix)),
        ("pow" | "power", [base, exponent]) => integer(base)
            .zip(integer(exponent))
            .map(|(left, right)| Ok(vec![Item::computed(arithmetic::apply(left?, "**", right?)?, base[0].line)])),
        ("pow", [base, exponent, modulus]) => integer(base)
            .zip(integer(exponent))
            .zip(integer(modulus))
            .map(|((a, b), m)| Ok(vec![Item::computed(arithmetic::modular_power(&a?, &b?, &m?)?, base[0].line)])),
        (_, [items]) if has_list && is_constructor(function) => typed(items, None),
        _ => None,
    };
    value.unwrap_or_else(|| Err(refusal(function)))
}

pub fn evaluate_method(owner: Vec<Item>, method: &str, arguments: Arguments, notation: Notation) -> Result<Vec<Item>> {
    let string = |items: &[Item]| only(items).filter(|item| item.is_quoted).map(|item| item.text.clone());
    let like_owner = |text: &str| Item { text: text.into(), ..owner[0].clone() };
    match (last_part(method), string(&owner), &arguments.positional[..]) {
        (name, ..) if is_among(name, CONVERSIONS) => Ok(owner),
        ("astype", _, []) => evaluate("array", Arguments { positional: vec![owner], ..arguments }, notation),
        ("SetString", _, [_, _]) => evaluate("int", arguments, notation),
        ("strip" | "trim", Some(text), []) => Ok(vec![like_owner(text.trim())]),
        ("split", Some(text), []) => Ok(text.split_whitespace().map(like_owner).collect()),
        ("join", Some(glue), [parts]) if glue.is_empty() && parts.iter().all(|part| part.is_quoted) => {
            Ok(vec![like_owner(&String::from_iter(parts.iter().map(|part| part.text.as_str())))])
        }
        ("replace", Some(text), [old, new])
            if let Some(old) = string(old)
                && string(new).is_some_and(|new| new.is_empty()) =>
        {
            Ok(vec![like_owner(&text.replace(&old, ""))])
        }
        _ => Err(refusal(method)),
    }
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
