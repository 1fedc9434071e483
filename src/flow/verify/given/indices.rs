//! Writes a design as it simulates: an array's index that is out of range is unknown. Synthesis wraps it instead.

use std::collections::HashMap;

use super::signals::Signals;
use crate::input::hdl::tokens::{HdlToken, bracketed, edited, next_outside_brackets, pieces, text_at};

const MARKER: &str = "out_of_range_";
const KINDS: &str = "reg wire logic bit integer int byte shortint longint signed unsigned";
const STATEMENTS: &str = "return assign begin else end";

pub struct Guarded {
    /// It has the same lines. Each index that is out of range becomes an undriven wire of its own.
    pub text: String,
    /// The offset of each in the given text, with its array's name.
    pub indices: Vec<(usize, String)>,
}

impl Guarded {
    /// The index whose wire has one of these names.
    pub fn index_behind(&self, names: &[&str]) -> Option<&(usize, String)> {
        self.indices.get(names.iter().find_map(|name| name.rsplit_once(MARKER)?.1.parse::<usize>().ok())?)
    }
}

struct Array {
    /// The two ends of each dimension, as they are written.
    dimensions: Vec<[String; 2]>,
    /// The offset after its declaration.
    declared: usize,
}

fn joined(tokens: &[HdlToken]) -> String {
    Vec::from_iter(tokens.iter().map(|token| token.text)).join(" ")
}

/// The brackets that follow one another from `place` on, and the place after them.
fn subscripts<'t, 'a>(tokens: &'t [HdlToken<'a>], mut place: usize) -> (Vec<&'t [HdlToken<'a>]>, usize) {
    let mut all = Vec::new();
    while text_at(tokens, place) == "[" {
        let inside;
        (inside, place) = bracketed(tokens, place);
        all.push(inside);
    }
    (all, place)
}

/// The array that is declared at `place`. Its name follows its type, or another name of that type.
fn declared_at(module: &[HdlToken], place: usize) -> Option<Array> {
    let (dimensions, after) = subscripts(module, place + 1);
    let (before, is_last) = (module[place - 1], ["=", ",", ";"].contains(&text_at(module, after)));
    let mut statement = module[..place].iter().rev().take_while(|token| !token.is("; ( { = <="));
    let follows_type =
        before.text == "]" || before.is_word() && !before.is(STATEMENTS) && text_at(module, after) != "=";
    if !is_last || !(follows_type || before.is(KINDS) || before.text == "," && statement.any(|token| token.is(KINDS))) {
        return None;
    }
    let ends = |dimension: &&[HdlToken]| match pieces(dimension, ":")[..] {
        [left, right] => [joined(left), joined(right)],
        _ => ["0".into(), format!("({}) - 1", joined(dimension))],
    };
    let end = next_outside_brackets(module, after, ";");
    let declared = module.get(end).filter(|end| end.text == ";")?.end();
    Some(Array { dimensions: dimensions.iter().map(ends).collect(), declared })
}

pub fn guarded(text: &str, modules: &[&[HdlToken]], signals: &Signals) -> Guarded {
    let (mut insertions, mut indices) = (Vec::new(), Vec::new());
    for module in modules {
        let mut arrays = HashMap::new();
        for place in (1..module.len()).filter(|&place| module[place].is_word() && text_at(module, place + 1) == "[") {
            let name = module[place].text;
            if let Some(array) = declared_at(module, place) {
                arrays.insert(name, array);
                continue;
            }
            let Some(array) = arrays.get(name).filter(|array| array.declared < module[place].at) else { continue };
            for (index, [a, b]) in subscripts(module, place + 1).0.into_iter().zip(&array.dimensions) {
                let can_change = index.iter().any(|token| signals.has(token.text));
                let Some((first, last)) = index.first().zip(index.last()).filter(|_| can_change) else { continue };
                // An index has its own width and sign, and the braces keep the width.
                let (value, wire) = (joined(index), format!("{MARKER}{}", indices.len()));
                let beyond = |side| format!("{{{value}}} {side} ({a}) && {{{value}}} {side} ({b})");
                let guard = format!("({value}) < 0 || {} || {} ? {wire} : {{", beyond("<"), beyond(">"));
                insertions.extend([
                    (array.declared, format!(" wire [31:0] {wire};")),
                    (first.at, guard),
                    (last.end(), "}".into()),
                ]);
                indices.push((first.at, name.into()));
            }
        }
    }
    insertions.sort_by_key(|(at, _)| *at);
    Guarded { text: edited(text, insertions.into_iter().map(|(at, insertion)| (at..at, insertion))), indices }
}
