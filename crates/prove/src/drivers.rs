//! Finds a wire with several drivers in a flat module's RTLIL. Yosys's JSON merges a constant with any other driver.

use rustc_hash::{FxHashMap, FxHashSet};

const OUTPUTS: [&str; 6] = ["\\Y", "\\Q", "\\O", "\\CO", "\\O5", "\\O6"];

#[derive(Default)]
struct RtlilWire<'a> {
    name: &'a str,
    is_output: bool,
    is_driven: Vec<bool>,
    has_several: bool,
}

#[derive(Default)]
struct RtlilModule<'a> {
    wires: FxHashMap<&'a str, RtlilWire<'a>>,
    /// What each wire, cell and memory reads.
    reads: FxHashMap<&'a str, Vec<&'a str>>,
}

/// The name of such a wire, if an output reads it. A loop's counter may well be shared.
pub fn wire_with_several(rtlil: &str, top: &str) -> Option<String> {
    let (mut module, mut cell, mut is_top, mut is_read_port) = (RtlilModule::default(), None, false, false);
    for line in rtlil.lines() {
        // Newer versions write a handle for a name, and the name in a comment.
        let (code, comment) = line.split_once("  # ").map_or((line, None), |(code, name)| (code, Some(name)));
        match (&Vec::from_iter(code.split_whitespace())[..], cell) {
            (["module", name], _) => is_top = comment.unwrap_or(name).strip_prefix('\\') == Some(top),
            _ if !is_top => {}
            (["wire", options @ .., name], _) => module.declare(name, comment.unwrap_or(name), options),
            (["cell", kind, name], _) => (cell, is_read_port) = (Some(*name), kind.starts_with("$memrd")),
            (["end"], _) => cell = None,
            (["parameter", "\\MEMID", memory], Some(cell)) => {
                module.reads.entry(memory).or_default().push(cell);
                module.reads.entry(cell).or_default().push(memory);
            }
            (["connect", port, signal @ ..], Some(cell)) if OUTPUTS.contains(port) => module.drive(signal, &[cell]),
            // A memory is read and written through ports of the same name.
            (["connect", "\\DATA", signal @ ..], Some(cell)) if is_read_port => module.drive(signal, &[cell]),
            (["connect", _, signal @ ..], Some(cell)) => module.reads.entry(cell).or_default().extend(signal),
            (["connect", sides @ ..], None) => {
                let (left, right) = sides.split_at(length_of_first(sides));
                module.drive(left, right);
            }
            _ => {}
        }
    }
    let mut stack = Vec::from_iter(module.wires.iter().filter(|(_, wire)| wire.is_output).map(|(name, _)| *name));
    let mut seen = FxHashSet::default();
    while let Some(name) = stack.pop() {
        stack.extend(module.reads.get(name).filter(|_| seen.insert(name)).into_iter().flatten());
    }
    let several = module.wires.iter().filter(|(name, wire)| wire.has_several && seen.contains(*name));
    several.map(|(_, wire)| wire.name).min_by_key(|name| (name.starts_with('$'), *name)).map(|name| name[1..].into())
}

/// How many words the first signal takes.
fn length_of_first(words: &[&str]) -> usize {
    match words {
        ["{", ..] => words.iter().position(|word| *word == "}").map_or(words.len(), |end| end + 1),
        [_, slice, ..] if slice.starts_with('[') => 2,
        _ => words.len().min(1),
    }
}

impl<'a> RtlilModule<'a> {
    fn declare(&mut self, handle: &'a str, name: &'a str, options: &[&str]) {
        let width = options.windows(2).find(|pair| pair[0] == "width").and_then(|pair| pair[1].parse().ok());
        let is_driven = vec![options.contains(&"input"); width.unwrap_or(1)];
        self.wires
            .insert(handle, RtlilWire { name, is_output: options.contains(&"output"), is_driven, has_several: false });
    }

    fn drive(&mut self, signal: &[&'a str], sources: &[&'a str]) {
        for (place, name) in signal.iter().enumerate() {
            let Some(wire) = self.wires.get_mut(name) else { continue };
            let slice = signal.get(place + 1).and_then(|slice| slice.strip_prefix('[')?.strip_suffix(']'));
            let ends = slice.map(|slice| slice.split_once(':').unwrap_or((slice, slice)));
            let bits = ends.and_then(|(high, low)| Some(low.parse().ok()?..high.parse::<usize>().ok()? + 1));
            let all = 0..wire.is_driven.len();
            for is_driven in wire.is_driven.get_mut(bits.unwrap_or(all)).into_iter().flatten() {
                wire.has_several |= std::mem::replace(is_driven, true);
            }
            self.reads.entry(name).or_default().extend(sources);
        }
    }
}
