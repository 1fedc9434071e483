//! Names in VHDL that Verilog reserves. GHDL would write them as they are.

use std::collections::HashSet;

use super::tokens::{self, HdlToken, text_at};

const RESERVED: &str = "always assign automatic buf casex casez cell cmos config deassign defparam design disable edge \
    endcase forever fork genvar include initial input instance join large localparam medium module negedge nmos output \
    pmos posedge primitive pulldown pullup realtime reg repeat scalared small specify supply0 supply1 table task tran \
    tri tri0 tri1 vectored wand wire wor";

fn is_reserved(name: &str) -> bool {
    RESERVED.split_whitespace().any(|word| word == name)
}

/// In lower case.
pub fn name_in_verilog(name: &str) -> String {
    let name = name.to_ascii_lowercase();
    if is_reserved(&name) { format!("{name}_0") } else { name }
}

/// The texts of a design, with each such name that they declare changed.
pub fn without_verilog_keywords(texts: &[&str]) -> Vec<String> {
    let lower = Vec::from_iter(texts.iter().map(|text| text.to_ascii_lowercase()));
    let tokens = Vec::from_iter(lower.iter().map(|text| tokens::of_vhdl(text)));
    let mut declared = HashSet::new();
    for tokens in &tokens {
        let is_declared = |&place: &usize| {
            (place + 1..).step_by(2).map(|place| text_at(tokens, place)).find(|mark| *mark != ",") == Some(":")
        };
        let reserved = (0..tokens.len()).filter(|&place| is_reserved(tokens[place].text));
        declared.extend(reserved.filter(is_declared).map(|place| tokens[place].text));
    }
    let renamed = |(text, tokens): (&&str, &Vec<HdlToken>)| {
        let names = tokens.iter().filter(|token| declared.contains(token.text));
        tokens::edited(text, names.map(|name| (name.at..name.end(), name_in_verilog(name.text))))
    };
    texts.iter().zip(&tokens).map(renamed).collect()
}
