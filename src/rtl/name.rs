//! A name that is safe to write into Verilog or VHDL, and into tool scripts.

use std::fmt;
use std::str::FromStr;

use serde::Serialize;

use shiftadd_spec::{Error, Result, excerpt};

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

/// Those of VHDL up to 2008, and the names that our entity and its bench use.
const VHDL_WORDS: &str = "abs access after alias all and architecture array assert assume attribute begin block body \
    buffer bus case component configuration constant context cover default disconnect downto else elsif end entity exit \
    fairness file for force function generate generic group guarded if impure in inertial inout is label library \
    linkage literal loop map mod nand new next nor not null of on open or others out package parameter port postponed \
    procedure process property protected pure range record register reject release rem report restrict return rol ror \
    select sequence severity shared signal sla sll sra srl strong subtype then to transport type unaffected units until \
    use variable vmode vprop vunit wait when while with xnor xor assume_guarantee restrict_guarantee \
    ieee std work std_logic std_logic_vector signed unsigned natural string resize to_unsigned rising_edge rtl";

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

    /// Without the underscores that VHDL forbids: a first, a last, or two in a row.
    pub fn tidied(&self) -> Self {
        Self(self.0.split('_').filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_"))
    }

    /// Refuses a name that no VHDL entity can have.
    pub fn check_for_vhdl(&self) -> Result<()> {
        let is_taken = VHDL_WORDS.split_whitespace().any(|word| word.eq_ignore_ascii_case(&self.0));
        if !is_taken && *self == self.tidied() {
            return Ok(());
        }
        let rule = "use no reserved word in any case, no `_` first or last, and no two in a row";
        Err(Error::invalid(format!("{} is not a name for a VHDL entity; {rule}", excerpt(&self.0))))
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
