//! JSON and YAML. A value's name is the path of its keys, and its number is read from its own text.

use std::sync::LazyLock;

use regex::Regex;
use saphyr_parser::{Event, Parser, ScalarStyle};

use super::choice::Contents;
use super::declared::{Declared, Extent};
use super::item::{Item, Lead};
use super::values;
use crate::input::limits::MAX_CONSTANTS;
use crate::input::number::Notation;
use crate::input::text::{Located, fault, pattern};
use shiftadd_spec::{Error, excerpt};

const DEEPEST: usize = 40;
const MOST_NODES: usize = 50 * MAX_CONSTANTS;

#[derive(Clone)]
struct Keyed {
    line: usize,
    content: Subtree,
}

#[derive(Clone)]
enum Subtree {
    Scalar {
        text: String,
        is_quoted: bool,
    },
    /// A reference to a node elsewhere, which is read there.
    Alias,
    List(Vec<Keyed>),
    Keys(Vec<(String, Keyed)>),
}

/// What JSON's writers produce, and a YAML parser refuses: a comment, or half of a UTF-16 pair.
static COMMENT: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?m)^[ \t]*//.*"));
static SURROGATE: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?i)\\ud[89a-f][0-9a-f]{2}"));

pub fn is_json(text: &str) -> bool {
    let text = COMMENT.replace_all(text, "");
    let inside = text.trim_start_matches(|c: char| c.is_whitespace() || c == '[').strip_prefix('{');
    inside
        .and_then(|rest| rest.trim_start().strip_prefix('"')?.split_once('"'))
        .is_some_and(|(_, rest)| rest.trim_start().starts_with(':'))
}

/// `None` where the text has no keys and no list.
pub fn read(text: &str, notation: Notation) -> Located<Option<Contents>> {
    let as_yaml = || SURROGATE.replace_all(&COMMENT.replace_all(text, ""), r"\ufffd").replace('\t', " ");
    let mut roots = tree(&if is_json(text) { as_yaml() } else { text.into() }, notation)?;
    if roots.iter().all(|root| matches!(root.content, Subtree::Scalar { .. })) {
        return Ok(None);
    }
    let root = if roots.len() == 1 { roots.remove(0) } else { Keyed { line: 1, content: Subtree::List(roots) } };
    let mut declared = Vec::new();
    flatten(&root, "", notation, &mut declared);
    let is_mixed = is_json(text) && declared.len() > 1
        || declared.iter().any(|it| it.form == Extent::Other || it.name.contains('.'));
    Ok(Some(Contents::of_data(declared, is_mixed)))
}

/// The root of each document.
fn tree(text: &str, notation: Notation) -> Located<Vec<Keyed>> {
    let mut open = vec![(1, Vec::new())];
    for (count, event) in Parser::new_from_str(text).enumerate() {
        let (event, span) = event.or_else(|error| {
            fault(error.marker().line().max(1), format!("this is no JSON or YAML: {}", error.info()))
        })?;
        let mut line = span.start.line();
        if open.len() > DEEPEST || count > MOST_NODES {
            return fault(line, format!("the limit is {MOST_NODES} values, nested {DEEPEST} deep"));
        }
        let content = match event {
            Event::Scalar(text, style, ..) => {
                Subtree::Scalar { text: text.into(), is_quoted: style != ScalarStyle::Plain }
            }
            Event::Alias(_) => Subtree::Alias,
            Event::SequenceStart(..) | Event::MappingStart(..) => {
                open.push((line, Vec::new()));
                continue;
            }
            Event::SequenceEnd | Event::MappingEnd => {
                let children;
                (line, children) = open.pop().unwrap_or_default();
                if event == Event::SequenceEnd { Subtree::List(children) } else { keys(children, notation) }
            }
            _ => continue,
        };
        if let Some((_, siblings)) = open.last_mut() {
            siblings.push(Keyed { line, content });
        }
    }
    Ok(open.pop().unwrap_or_default().1)
}

/// Keys that count from 0 or 1, as pandas writes them, make a list. In a matrix they may count its columns first.
fn keys(children: Vec<Keyed>, notation: Notation) -> Subtree {
    let (mut children, mut pairs) = (children.into_iter(), Vec::new());
    while let Some((key, value)) = children.next().zip(children.next()) {
        pairs.push((if let Subtree::Scalar { text, .. } = key.content { text } else { "?".into() }, value));
    }
    let counts_from = |first: usize| pairs.iter().zip(first..).all(|((key, _), index)| *key == index.to_string());
    if !notation.matrix && (counts_from(0) || counts_from(1)) {
        Subtree::List(pairs.into_iter().map(|(_, value)| value).collect())
    } else {
        Subtree::Keys(pairs)
    }
}

fn flatten(node: &Keyed, path: &str, notation: Notation, all: &mut Vec<Declared>) {
    let below = |key: &str| if path.is_empty() { key.into() } else { format!("{path}.{key}") };
    match &node.content {
        Subtree::Keys(pairs) => pairs.iter().for_each(|(key, value)| flatten(value, &below(key), notation, all)),
        Subtree::List(records) if let Some(columns) = columns(records) => {
            for (key, cells) in columns {
                let mut column = leaf(&Keyed { line: node.line, content: Subtree::List(cells) }, &below(key), notation);
                let counts_from =
                    |first: usize| column.items.iter().zip(first..).all(|(item, index)| item.text == index.to_string());
                column.is_used = column.fault.is_none() && (counts_from(0) || counts_from(1));
                all.push(column);
            }
        }
        Subtree::List(nodes) if nodes.iter().any(has_keys) => {
            nodes.iter().enumerate().for_each(|(place, node)| flatten(node, &below(&place.to_string()), notation, all));
        }
        _ => all.push(leaf(node, if path.is_empty() { "list" } else { path }, notation)),
    }
}

fn has_keys(node: &Keyed) -> bool {
    match &node.content {
        Subtree::List(nodes) => nodes.iter().any(has_keys),
        content => matches!(content, Subtree::Keys(_)),
    }
}

/// Several records with the same keys and no nesting are a table.
fn columns(records: &[Keyed]) -> Option<Vec<(&str, Vec<Keyed>)>> {
    let Subtree::Keys(first) = &records.get(1).and(records.first())?.content else { return None };
    let mut columns = Vec::from_iter(first.iter().map(|(key, _)| (key.as_str(), Vec::new())));
    for record in records {
        let Subtree::Keys(pairs) = &record.content else { return None };
        (pairs.len() == columns.len()).then_some(())?;
        for ((key, cell), (title, cells)) in pairs.iter().zip(&mut columns) {
            cells.push((key == title && matches!(cell.content, Subtree::Scalar { .. })).then(|| cell.clone())?);
        }
    }
    Some(columns)
}

fn leaf(node: &Keyed, name: &str, notation: Notation) -> Declared {
    let mut cells = Vec::new();
    gather(node, notation, &mut cells);
    let is_list = matches!(node.content, Subtree::List(_)) || cells.len() > 1;
    let is_label = matches!(&node.content, Subtree::Scalar { text, is_quoted: true } if text.len() < 4 || text.contains('.'))
        && !is_list;
    let form = match cells.iter().any(Result::is_ok) {
        true if is_list => Extent::Array,
        true if !is_label => Extent::Single,
        _ => Extent::Other,
    };
    Declared::new(name, node.line, form, cells.into_iter().collect())
}

fn gather(node: &Keyed, notation: Notation, cells: &mut Vec<Located<Item>>) {
    let placed = |item: Item| Ok(Item { line: node.line, ..item });
    match &node.content {
        Subtree::List(nodes) => {
            let start = cells.len();
            for node in nodes {
                let first = cells.len();
                gather(node, notation, cells);
                // Values that share one element of the list are a row, as in `- 1 2`.
                let starts_row = cells.len() > first + 1;
                for item in cells.get_mut(first).into_iter().flatten() {
                    (item.lead, item.edges.starts_row) = (Lead::Punctuation, starts_row);
                }
            }
            Item::enclose(cells[start..].iter_mut().flatten());
        }
        Subtree::Scalar { text, .. } => match values::items(text, notation) {
            Ok(items) if !items.is_empty() && items.iter().all(Item::is_numeral) => {
                cells.extend(items.into_iter().map(placed))
            }
            _ => cells.push(Err((node.line, Error::invalid(format!("{} is not a number", excerpt(text)))))),
        },
        _ => cells.push(fault(node.line, "an alias is not followed; name the key that has its anchor")),
    }
}
