//! The modules and entities in a text: their names, their signed ports, and which are roots.

use std::collections::{BTreeSet, HashSet};

use super::keywords::name_in_verilog;
use super::tokens::{self, HdlToken, bracketed, next_outside_brackets, pieces, sections, text_at};

/// A module, or an entity.
#[derive(Debug, Clone, Default)]
pub struct Unit {
    pub name: String,
    pub is_vhdl: bool,
    /// Its file's place among the sources, and its offset there.
    pub file: usize,
    pub start: usize,
    /// Those of an entity, as `port` gives them.
    pub ports: BTreeSet<String>,
    /// Conversion to plain Verilog loses the sign of a port.
    pub signed_ports: BTreeSet<String>,
    /// A test bench has none.
    pub(super) has_ports: bool,
    pub(super) is_instantiated: bool,
    pub(super) instantiates: BTreeSet<String>,
}

impl Unit {
    /// A module of which only the name is known, as one in an included file.
    pub fn named(name: &str) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    pub fn is_named(&self, name: &str) -> bool {
        self.name == name || self.is_vhdl && self.name.eq_ignore_ascii_case(name)
    }

    /// A port's name as the tools get it. Those of an entity are in lower case.
    pub fn port(&self, name: &str) -> String {
        if self.is_vhdl { name_in_verilog(name) } else { name.into() }
    }
}

/// The words that stand where a module's name stands in an instance.
pub(super) fn instances_in(tokens: &[HdlToken]) -> BTreeSet<String> {
    let is_instance = |it: &&[HdlToken]| {
        it[1].is_word() && !it[0].is("module macromodule") && (it[2].text == "#" || it[2].is_word() && it[3].is("( ["))
    };
    tokens.windows(4).filter(is_instance).map(|it| it[1].text.into()).collect()
}

pub(super) fn of_verilog(text: &str, file: usize) -> Vec<Unit> {
    let tokens = tokens::of_verilog(text);
    let mut signed_types = HashSet::from(["signed", "byte", "shortint", "int", "longint", "integer"]);
    for typedef in sections(&tokens, "typedef", ";") {
        if let [_, kind @ .., name] = typedef
            && is_signed(kind, &signed_types)
        {
            signed_types.insert(name.text);
        }
    }
    let unit = |module: &[HdlToken]| {
        let name = module.iter().skip(1).find(|token| !token.is("automatic static")).filter(|token| token.is_word())?;
        Some(Unit {
            name: name.text.into(),
            file,
            start: module[0].at,
            signed_ports: signed_ports(module, &signed_types),
            has_ports: has_ports(module),
            instantiates: instances_in(module),
            ..Unit::default()
        })
    };
    sections(&tokens, "module macromodule", "endmodule").into_iter().filter_map(unit).collect()
}

fn has_ports(module: &[HdlToken]) -> bool {
    let mut place = 2;
    loop {
        place = match text_at(module, place) {
            "" | ";" => return false,
            "(" => return !bracketed(module, place).0.is_empty(),
            "#" => bracketed(module, place + 1).1,
            "import" => next_outside_brackets(module, place, ";") + 1,
            _ => place + 1,
        }
    }
}

fn is_signed(kind: &[HdlToken], signed_types: &HashSet<&str>) -> bool {
    let words = &kind[..next_outside_brackets(kind, 0, "[ {")];
    words.iter().any(|word| signed_types.contains(word.text)) && words.iter().all(|word| word.text != "unsigned")
}

/// A name without a type of its own has that of the port before it.
fn signed_ports(module: &[HdlToken], signed_types: &HashSet<&str>) -> BTreeSet<String> {
    let (mut ports, mut place) = (BTreeSet::new(), 0);
    while let Some(token) = module.get(place) {
        place += 1;
        if token.is("function task") {
            place += module[place..].iter().position(|token| token.is("endfunction endtask")).unwrap_or(0);
        } else if token.is("input output") {
            let (end, mut signed) = (next_outside_brackets(module, place, "; input output inout"), false);
            for port in pieces(&module[place..end], ",") {
                let port = &port[..next_outside_brackets(port, 0, "=")];
                let Some((name, kind)) = port.split_last() else { continue };
                signed = if kind.is_empty() { signed } else { is_signed(kind, signed_types) };
                ports.extend(signed.then(|| name.text.into()));
            }
        }
    }
    ports
}

/// An architecture is a unit without ports, which only says what its entity instantiates.
pub(super) fn of_vhdl(text: &str, file: usize) -> Vec<Unit> {
    let lower = text.to_ascii_lowercase();
    let tokens = tokens::of_vhdl(&lower);
    let mut signed_types = HashSet::from(["signed", "sfixed"]);
    for subtype in sections(&tokens, "subtype", ";") {
        if subtype.len() > 3 && is_signed_vhdl(&subtype[3..], &signed_types) {
            signed_types.insert(subtype[1].text);
        }
    }
    let starts_unit = |&place: &usize| {
        let [first, _, third] = [0, 1, 2].map(|ahead| text_at(&tokens, place + ahead));
        matches!((first, third), ("entity" | "package", "is") | ("architecture" | "configuration", "of"))
            && (place == 0 || tokens[place - 1].text == ";")
    };
    let starts = Vec::from_iter((0..tokens.len()).filter(starts_unit).chain([tokens.len()]));
    let unit = |body: &[HdlToken]| {
        let name = body.get(if body[0].text == "entity" { 1 } else { 3 })?;
        let mut unit = Unit { name: text[name.at..name.end()].into(), is_vhdl: true, file, ..Unit::default() };
        match body[0].text {
            "entity" => {
                let list = body.iter().position(|token| token.text == "port").map(|at| bracketed(body, at + 1).0);
                (unit.start, unit.has_ports) = (body[0].at, list.is_some());
                for port in pieces(list.unwrap_or_default(), ";") {
                    let (names, kind) = port.split_at(next_outside_brackets(port, 0, ":"));
                    let names = names.iter().filter(|name| name.is_word()).map(|name| name_in_verilog(name.text));
                    unit.signed_ports.extend(names.clone().filter(|_| is_signed_vhdl(kind, &signed_types)));
                    unit.ports.extend(names);
                }
            }
            "architecture" => {
                let is_instance = |it: &&[HdlToken]| it[0].is(": . component entity") && it[2].is("port generic (");
                unit.instantiates = body.windows(3).filter(is_instance).map(|it| it[1].text.into()).collect();
            }
            _ => return None,
        }
        Some(unit)
    };
    starts.windows(2).filter_map(|ends| unit(&tokens[ends[0]..ends[1]])).collect()
}

fn is_signed_vhdl(kind: &[HdlToken], signed_types: &HashSet<&str>) -> bool {
    let integer = kind.iter().position(|token| token.text == "integer");
    let is_negative = |at: usize| text_at(kind, at + 1) != "range" || kind[at..].windows(2).any(starts_negative);
    integer.map_or_else(|| kind.iter().any(|token| signed_types.contains(token.text)), is_negative)
}

fn starts_negative(pair: &[HdlToken]) -> bool {
    pair[0].is("range downto (") && pair[1].text == "-"
}

/// What a test bench instantiates stays a root, and so does what only instantiates itself.
pub(super) fn mark_instantiated<'a>(units: &mut [Unit], included: impl Iterator<Item = &'a String>) {
    let designs: HashSet<_> = units.iter().filter(|it| it.has_ports).map(|it| it.name.to_ascii_lowercase()).collect();
    let mut used: HashSet<_> = included.flat_map(|text| instances_in(&tokens::of_verilog(text))).collect();
    for parent in units.iter().filter(|unit| designs.contains(&unit.name.to_ascii_lowercase())) {
        used.extend(parent.instantiates.iter().filter(|name| !parent.is_named(name)).cloned());
    }
    for unit in units {
        unit.is_instantiated = used.contains(&unit.name) || used.contains(&unit.name.to_ascii_lowercase());
    }
}
