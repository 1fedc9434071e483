//! The registers of a filter that must start at zero: its history, and without valid bits all that leads to that.

use std::ops::Range;

use shiftadd_spec::{Interface, JobKind, Reset, Spec};

use super::language::Language;

#[derive(Clone, Copy)]
pub struct StateRegisters {
    pub language: Language,
    pub interface: Interface,
}

/// Whether the pipeline's own registers are state too. Valid bits would tell that what they hold at first is no sample.
pub fn includes_pipeline(spec: &Spec) -> bool {
    spec.job == JobKind::Filter && !spec.interface.valid
}

impl StateRegisters {
    /// With its value at power-up.
    pub fn declaration(self, name: &str, range: Range<u64>) -> String {
        let range = self.language.range(range);
        self.language
            .pick(format!("reg {range} {name} = 0;"), format!("signal {name} : unsigned{range} := (others => '0');"))
    }

    /// It takes each valid sample that is in this stage.
    pub fn process(self, name: &str, source: &str, stage: u32) -> String {
        let Interface { enable, valid, reset, no_input_register, .. } = self.interface;
        let valid_bit = match (stage + u32::from(!no_input_register)).checked_sub(1) {
            Some(place) => self.language.pick(format!("valid[{place}]"), format!("valid({place})")),
            None => "x_valid".into(),
        };
        let conditions = Vec::from_iter(enable.then(|| "en".into()).into_iter().chain(valid.then_some(valid_bit)));
        let is_async = reset == Some(Reset::Async);
        if self.language == Language::Verilog {
            let (edge, clear) =
                (if is_async { " or posedge rst" } else { "" }, reset.map(|_| format!("if (rst) {name} <= 0; else ")));
            let condition = (!conditions.is_empty()).then(|| format!("if ({}) ", conditions.join(" && ")));
            let [clear, condition] = [clear, condition].map(Option::unwrap_or_default);
            return format!("always @(posedge clk{edge}) {clear}{condition}{name} <= {source};");
        }
        let (mut take, clear) =
            (format!("{name} <= {source};"), format!("if rst = '1' then {name} <= (others => '0');"));
        if !conditions.is_empty() {
            take = format!("if {} = '1' then {take} end if;", conditions.join(" = '1' and "));
        }
        let (sensitivity, body) = match reset {
            Some(Reset::Async) => ("clk, rst", format!("{clear}\n    elsif rising_edge(clk) then {take} end if;")),
            Some(_) => ("clk", format!("if rising_edge(clk) then\n      {take}\n      {clear} end if;\n    end if;")),
            None => ("clk", format!("if rising_edge(clk) then {take} end if;")),
        };
        format!("process ({sensitivity}) begin\n    {body}\n  end process;")
    }
}
