//! VHDL processes that simulate otherwise than they synthesise.

use std::collections::{BTreeSet, HashSet};

use crate::input::hdl::tokens::{self, HdlToken, bracketed, next_outside_brackets, pieces, sections, text_at};

/// For the architectures of the `used` entities, each with its offset.
pub fn remarks(text: &str, used: &BTreeSet<String>) -> Vec<(usize, String)> {
    let lower = text.to_ascii_lowercase();
    let tokens = tokens::of_vhdl(&lower);
    let (mut signals, mut is_used, mut remarks) = (HashSet::new(), false, Vec::new());
    for (place, token) in tokens.iter().enumerate() {
        let rest = &tokens[place + 1..];
        match (token.text, text_at(rest, 0)) {
            ("architecture", _) if text_at(rest, 1) == "of" => is_used = used.contains(text_at(rest, 2)),
            ("port", "(") => signals.extend(pieces(bracketed(rest, 0).0, ";").into_iter().flat_map(declared)),
            ("signal", _) => signals.extend(declared(rest)),
            ("process", "(") if is_used => {
                let (list, start) = bracketed(rest, 0);
                let end = rest.iter().position(|token| token.text == "process").unwrap_or(rest.len());
                remarks.extend(of_process(list, rest.get(start..end).unwrap_or_default(), &signals));
            }
            _ => {}
        }
    }
    remarks
}

/// The names before a declaration's colon.
fn declared<'a>(declaration: &[HdlToken<'a>]) -> Vec<&'a str> {
    let names = &declaration[..next_outside_brackets(declaration, 0, ": ;")];
    names.iter().filter(|name| name.is_word()).map(|name| name.text).collect()
}

fn of_process(list: &[HdlToken], process: &[HdlToken], signals: &HashSet<&str>) -> Vec<(usize, String)> {
    let (declarations, body) = process.split_at(process.iter().rposition(|token| token.text == "begin").unwrap_or(0));
    let mut unwritten: HashSet<_> = sections(declarations, "variable", ";").into_iter().flat_map(declared).collect();
    // What is read under a clock's edge needs no place in the list, and a variable there is a register.
    let edge = body.iter().position(|token| token.is("rising_edge falling_edge event"));
    let (mut target, mut remarks) = (None, Vec::new());
    for (place, token) in body.iter().enumerate().take(edge.map_or(usize::MAX, |edge| edge + 3)).skip(1) {
        let (before, after) = (body[place - 1], text_at(body, place + 1));
        let is_target = before.is("; begin then else loop =>")
            && ["<=", ":="].contains(&text_at(body, next_outside_brackets(body, place, "<= := ; then loop is")));
        let is_listed = |entry: &&[HdlToken]| {
            entry.first().is_some_and(|name| {
                name.text == "all" || name.text == token.text && (entry.len() == 1 || after == "(" || after == ".")
            })
        };
        let remark = match token.text {
            ";" => {
                target.take().map(|name| unwritten.remove(name));
                continue;
            }
            _ if !token.is_word() || before.is(". '") || after == "'" => continue,
            name if is_target => {
                target = Some(name);
                continue;
            }
            name if edge.is_none() && unwritten.remove(name) => {
                "is read before it is written; simulation takes its old value, and synthesis its new one"
            }
            name if signals.contains(name) && !pieces(list, ",").iter().any(is_listed) => {
                "is read and not in the sensitivity list; simulation misses its changes, and synthesis does not"
            }
            _ => continue,
        };
        remarks.push((token.at, format!("`{}` {remark}", token.text)));
    }
    remarks.dedup_by(|a, b| a.1 == b.1);
    remarks
}
