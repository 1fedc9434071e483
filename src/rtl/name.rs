//! A name that is safe to write into Verilog and into tool scripts.

use std::fmt;
use std::str::FromStr;

use serde::Serialize;

use crate::error::{Error, Result, excerpt};

/// Those of Verilog-2005, and the ones of SystemVerilog that a module might be given.
const KEYWORDS: &str = "always and assign automatic begin buf bufif0 bufif1 case casex casez cell cmos config \
    deassign default defparam design disable edge else end endcase endconfig endfunction endgenerate endmodule \
    endprimitive endspecify endtable endtask event for force forever fork function generate genvar highz0 highz1 \
    if ifnone incdir include initial inout input instance integer join large liblist library localparam \
    macromodule medium module nand negedge nmos nor noshowcancelled not notif0 notif1 or output parameter pmos \
    posedge primitive pull0 pull1 pulldown pullup pulsestyle_ondetect pulsestyle_onevent rcmos real realtime reg \
    release repeat rnmos rpmos rtran rtranif0 rtranif1 scalared showcancelled signed small specify specparam \
    strong0 strong1 supply0 supply1 table task time tran tranif0 tranif1 tri tri0 tri1 triand trior trireg \
    unsigned use uwire vectored wait wand weak0 weak1 while wire wor xnor xor \
    bit byte class const enum final int interface logic package program static string struct type var void";

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct ModuleName(String);

impl ModuleName {
    /// The name of a design that the user did not name.
    pub fn standard() -> Self {
        Self("shiftadd".into())
    }

    /// This name, followed by what an identifier can hold of `text`.
    pub fn extended(&self, text: &str) -> Self {
        Self(format!("{}_{}", self.0, crate::files::slug(text)))
    }
}

impl FromStr for ModuleName {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let well_formed = text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
            && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        if well_formed && !KEYWORDS.split_whitespace().any(|keyword| keyword == text) {
            return Ok(Self(text.into()));
        }
        let rule = "use letters, digits and `_`, no digit first and no keyword";
        Err(Error::invalid(format!("{} is not a Verilog name; {rule}", excerpt(text))))
    }
}

impl fmt::Display for ModuleName {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}
