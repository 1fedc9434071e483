//! What the compiler does not hold: within a crate imports go one way, and no type's name means two things.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use regex::Regex;

use crate::support::in_project;

const SHARED: [&str; 2] = ["files", "template"];
const LAYERS: [&str; 8] = ["input", "rtl", "tools", "flow", "runner", "library", "report", "cli"];
const ROOTS: [&str; 5] = ["src", "crates/spec/src", "crates/circuit/src", "crates/solve/src", "crates/prove/src"];

type ModulePath = Vec<String>;

fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let files = paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] });
    files.filter(|path| path.extension().is_some_and(|ending| ending == "rs")).collect()
}

/// Each module outside its tests, with the paths that it names through `crate` and `super`.
fn imports(root: &str) -> BTreeMap<ModulePath, BTreeSet<ModulePath>> {
    let root = in_project(root);
    let mention = Regex::new(r"\b(crate|super)::((?:\w+::)*)(\w+|\{[^}]*\})").unwrap();
    let of_file = |file: PathBuf| {
        let relative = file.strip_prefix(&root).unwrap().with_extension("");
        let own: ModulePath =
            relative.iter().map(|name| name.to_str().unwrap().into()).filter(|name| name != "mod").collect();
        let text = std::fs::read_to_string(&file).unwrap();
        let mut named = BTreeSet::new();
        for found in mention.captures_iter(text.split("#[cfg(test)]\nmod tests").next().unwrap()) {
            let start = if &found[1] == "super" { &own[..own.len() - 1] } else { &[] };
            for last in found[3].trim_matches(['{', '}']).split(',') {
                let rest = found[2].split_terminator("::").chain(last.trim().split("::")).map(String::from);
                named.insert(start.iter().cloned().chain(rest).collect());
            }
        }
        (own, named)
    };
    let is_entry = |own: &ModulePath| ["lib", "main", "fuzz"].contains(&own[0].as_str());
    sources(&root).into_iter().map(of_file).filter(|(own, _)| !is_entry(own)).collect()
}

#[test]
fn a_layer_imports_only_from_those_before_it() {
    let rank = |path: &ModulePath| match LAYERS.iter().position(|layer| *layer == path[0]) {
        Some(place) => place + 1,
        None if SHARED.contains(&path[0].as_str()) => 0,
        None => panic!("{} is in no layer", path.join("::")),
    };
    let imports = imports("src");
    assert!(LAYERS.iter().all(|layer| imports.keys().any(|own| own[0] == *layer)));
    for (own, named) in &imports {
        for path in named {
            assert!(rank(path) <= rank(own), "{} imports {}", own.join("::"), path.join("::"));
        }
    }
}

#[test]
fn no_modules_of_one_folder_import_each_other_in_a_circle() {
    ROOTS.into_iter().for_each(assert_has_no_circle);
}

fn assert_has_no_circle(root: &str) {
    let imports = imports(root);
    let mut edges = BTreeSet::new();
    for (own, path) in imports.iter().flat_map(|(own, named)| named.iter().map(move |path| (own, path))) {
        let shared = own.iter().zip(path).take_while(|(a, b)| a == b).count();
        if let Some((from, to)) = own.get(..=shared).zip(path.get(..=shared))
            && imports.contains_key(to)
        {
            edges.insert((from.join("::"), to.join("::")));
        }
    }
    assert!(!edges.is_empty());
    // An edge into a module that imports nothing more is on no circle.
    while let Some(edge) = edges.iter().find(|(_, to)| edges.iter().all(|(from, _)| from != to)).cloned() {
        edges.remove(&edge);
    }
    assert!(edges.is_empty(), "a circle is among {edges:#?}");
}

#[test]
fn no_two_types_have_one_name() {
    let declaration = Regex::new(r"(?m)^(?:pub(?:\(\w+\))? )?(?:struct|enum|trait|type) (\w+)").unwrap();
    let mut files = BTreeMap::<String, Vec<PathBuf>>::new();
    for file in ROOTS.into_iter().flat_map(|root| sources(&in_project(root))) {
        for found in declaration.captures_iter(&std::fs::read_to_string(&file).unwrap()) {
            files.entry(found[1].into()).or_default().push(file.clone());
        }
    }
    assert!(files.contains_key("Request"));
    files.retain(|_, files| files.len() > 1);
    assert!(files.is_empty(), "{files:#?}");
}
