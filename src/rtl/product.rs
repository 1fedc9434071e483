//! The language's own `*`, `+`, `/` and `%`, of which each output takes its bits. A filter is in the transposed form.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};
use shiftadd_spec::{Form, InputFormat, JobKind, Operation, PortShape, Rounding, Spec};

use super::language::Language;
use super::state::StateRegisters;
use super::text::{Body, step_name};

/// A word's name, its bits, and whether it is signed.
type NamedWord = (String, (u64, bool));

struct OperatorText<'a> {
    spec: &'a Spec,
    language: Language,
    body: Body,
    /// For each input, the most of its bits that are read.
    read: Vec<u64>,
}

pub(super) fn body(spec: &Spec, language: Language) -> Body {
    let (sums, ports) = (spec.before_gates(), spec.port_inputs());
    let mut text = OperatorText { spec, language, body: Body::default(), read: vec![0; ports.len()] };
    let low = sums.output.low();
    for (index, (form, shape)) in sums.forms.iter().zip(sums.ports()).enumerate() {
        let (name, width) = (format!("p{index}"), low + shape.width);
        let (products, earlier) = match spec.job {
            JobKind::Filter => (Form::of(0, form.factor(0).clone()), text.running_sums(form, width)),
            _ => (form.linear(), None),
        };
        let mut source = match spec.divides() {
            true => text.divided(index, form, shape.width),
            false => text.sum(
                &format!("c{index}"),
                &products.with_bias(form.bias() + sums.output.plain_offset()),
                earlier,
                width,
            ),
        };
        if !spec.divides() && (language == Language::Vhdl || low > 0) {
            text.wire(&name, width, &source);
            text.unused(&name, 0..low);
            source = language.select(&name, low..width);
        }
        if spec.gates().has_gates() {
            let sum = format!("y{index}_sum");
            text.wire(&sum, shape.width, &source);
            source = text.result(index, (sum, (shape.width, shape.signed)));
        }
        text.body.sources.push(source);
    }
    for (number, input) in ports.iter().enumerate() {
        text.unused(&format!("n{number}"), text.read[number]..input.bits().into());
    }
    text.body
}

impl OperatorText<'_> {
    fn wire(&mut self, name: &str, width: u64, value: &str) {
        let all = self.language.range(0..width);
        if self.language == Language::Verilog {
            self.body.text += &format!("\n  wire {all} {name} = {value};\n");
        } else {
            self.body.declarations += &format!("  signal {name} : unsigned{all};\n");
            self.body.text += &format!("  {name} <= {value};\n");
        }
    }

    /// Keeps linters quiet.
    fn unused(&mut self, name: &str, range: std::ops::Range<u64>) {
        if self.language == Language::Verilog && !range.is_empty() {
            self.body.text += &format!("  wire {name}_unused = ^{name}{};\n", self.language.range(range));
        }
    }

    /// A register for each tap but the first, from the oldest on. Returns the last.
    fn running_sums(&mut self, taps: &Form, most_bits: u64) -> Option<NamedWord> {
        let registers = StateRegisters { language: self.language, interface: self.spec.interface };
        let (mut earlier, mut range) = (None, shiftadd_spec::Interval::default());
        for age in (1..self.spec.inputs.len()).rev() {
            range = range + self.spec.inputs[0].range(taps.factor(age));
            let (name, width) = (format!("s{age}"), range.width().clamp(1, most_bits));
            let source = self.sum(&format!("h{age}"), &Form::of(0, taps.factor(age).clone()), earlier, width);
            let declarations = self.language.pick(&mut self.body.text, &mut self.body.declarations);
            *declarations += &format!("  {}\n", registers.declaration(&name, 0..width));
            self.body.text += &format!("  {}\n", registers.process(&name, &source, 0));
            earlier = Some((name, (width, range.has_negatives())));
        }
        earlier
    }

    /// Modulo 2^`width`. VHDL's constants are named after `name`.
    fn sum(&mut self, name: &str, form: &Form, earlier: Option<NamedWord>, width: u64) -> String {
        let (language, zero) = (self.language, [(0, BigInt::ZERO)]);
        // One unsigned term would make all unsigned.
        let is_signed = language == Language::Verilog && self.spec.inputs.iter().any(|input| input.is_signed());
        let cast = |word: String| if is_signed { format!("$signed({word})") } else { word };
        let mut terms = Vec::new();
        for (input, factor) in if form.is_zero() && earlier.is_none() { &zero } else { form.factors() } {
            let (format, operand) = (self.spec.inputs[*input], format!("n{input}"));
            self.read[*input] = self.read[*input].max(width);
            terms.push(match language {
                // Extended and signed, so that synthesis sees the operands' true widths.
                Language::Verilog => {
                    let extended = cast(language.resized(&operand, (format.bits().into(), format.is_signed()), width));
                    let sign = if factor.is_negative() { "-" } else { "" };
                    format!("{sign}({extended} * {})", language.literal(&factor.abs(), width, is_signed))
                }
                Language::Vhdl => self.vhdl_product(&format!("{name}_{input}"), factor, (&operand, format), width),
            });
        }
        terms.extend(earlier.map(|(name, shape)| cast(language.resized(&name, shape, width))));
        terms.extend((!form.bias().is_zero()).then(|| language.literal(form.bias(), width, is_signed)));
        if terms.len() > 2 { terms.join("\n      + ") } else { terms.join(" + ") }.replace("+ -(", "- (")
    }

    /// So many bits of a quotient or a remainder. The languages round toward 0, so the dividend is first made natural.
    fn divided(&mut self, index: usize, form: &Form, bits: u64) -> String {
        let (language, output, is_remainder) =
            (self.language, self.spec.output, matches!(self.spec.operation(index), Operation::Remainder { .. }));
        let unit = if is_remainder {
            self.spec.operation(index).stride()
        } else {
            self.spec.divisor().cloned().unwrap_or_default() << output.low()
        };
        let offset = if is_remainder { BigInt::ZERO } else { output.offsets_for(unit.clone()).clamp(BigInt::ZERO) };
        // By twice the unit, the remainder tells whether the nearest is the odd one.
        let has_ties = !is_remainder && output.rounding() == Rounding::Even && unit.is_even();
        let divisor = &unit << u8::from(has_ties);
        let below = (self.spec.range(form).least + &offset).div_floor(&divisor).min(BigInt::ZERO);
        let natural = form.with_bias(form.bias() + offset - &below * &divisor);
        let width = self.spec.range(&natural).width().max(divisor.bits()).max(below.bits()) + 1;
        let [dividend, constant, quotient, rest] = ["p", "m", "q", "rest"].map(|name| format!("{name}{index}"));
        let sum = self.sum(&format!("c{index}"), &natural, None, width);
        self.wire(&dividend, width, &sum);
        self.wire(&constant, width, &language.literal(&divisor, width, false));
        if is_remainder || has_ties {
            self.wire(&rest, width, &format!("{dividend} {} {constant}", language.pick("%", "mod")));
        }
        if is_remainder {
            self.unused(&rest, bits..width);
            return language.resized(&rest, (width, false), bits);
        }
        let moved =
            if below.is_zero() { String::new() } else { format!(" - {}", language.literal(&-below, width, false)) };
        self.wire(&quotient, width, &format!("{dividend} / {constant}{moved}"));
        if !has_ties {
            self.unused(&quotient, bits..width);
            return language.resized(&quotient, (width, true), bits);
        }
        let (room, doubled) = (step_name(index, 1), format!("d{index}"));
        self.wire(&room, width, &format!("{} - {rest}", language.literal(&unit, width, false)));
        self.wire(
            &doubled,
            width + 1,
            &language.concatenation(vec![quotient, language.select(&room, width - 1..width)]),
        );
        self.unused(&doubled, bits..width + 1);
        language.resized(&doubled, (width + 1, true), bits)
    }

    /// A signed `resize` extends, and an unsigned one then wraps.
    fn vhdl_product(
        &mut self,
        name: &str,
        factor: &BigInt,
        (operand, input): (&str, InputFormat),
        width: u64,
    ) -> String {
        let operand = if input.is_signed() {
            format!("signed({operand})")
        } else {
            format!("signed(unsigned'('0' & {operand}))")
        };
        // GHDL 2 crashes on a product with a literal of over 32 bits.
        self.body.declarations += &format!("  signal {name} : signed{};\n", Language::Vhdl.range(0..factor.bits() + 1));
        self.body.text += &format!("  {name} <= {};\n", Language::Vhdl.literal(factor, factor.bits() + 1, true));
        let extended = width.max(factor.bits() + u64::from(input.bits()) + 2);
        format!("resize(unsigned(resize({operand} * {name}, {extended})), {width})")
    }

    /// An output from its sum, with a tie sent to the even side, and clamped.
    fn result(&mut self, index: usize, (sum, shape): NamedWord) -> String {
        let (language, output, sums) = (self.language, self.spec.gates(), self.spec.range(&self.spec.forms[index]));
        let (PortShape { width, signed }, low) = (
            self.spec.operation(index).port(self.spec.output, &sums),
            if output.breaks_ties() { output.low() } else { 0 },
        );
        // With room for a sign, and for a bit above the port.
        let (wide, rounded, top) = (format!("w{index}"), format!("r{index}"), shape.0.max(low + width) + 1 - low);
        self.wire(&wide, low + top + 1, &language.resized(&sum, shape, low + top + 1));
        let mut bits = vec![language.select(&wide, low..low + top + 1)];
        if low > 0 {
            let (lowest, tail) = (language.select(&wide, low..low + 1), language.select(&wide, 0..low));
            let even = self.choice(&[(self.is(&tail, false, low), language.constant(false, 1))], &lowest);
            self.wire(&format!("e{index}"), 1, &even);
            bits = vec![language.select(&wide, low + 1..low + top + 1), format!("e{index}")];
        }
        self.wire(&rounded, top + 1, &language.concatenation(bits));
        let (own, size) = (language.select(&rounded, 0..width), width - u64::from(signed));
        if !output.clamps() {
            self.unused(&rounded, width..top + 1);
            return own;
        }
        let (above, count) = (language.select(&rounded, size..top + 1), top + 1 - size);
        let fits = [false, true]
            .into_iter()
            .take(1 + usize::from(signed))
            .map(|ones| (self.is(&above, ones, count), own.clone()));
        let [least, greatest] =
            PortShape { width, signed }.range().ends().map(|end| language.literal(&end, width, false));
        let cases = Vec::from_iter(fits.chain([(self.is(&language.select(&rounded, top..top + 1), true, 1), least)]));
        self.wire(&format!("l{index}"), width, &self.choice(&cases, &greatest));
        format!("l{index}")
    }

    /// Whether a word is all ones, or all zeros.
    fn is(&self, word: &str, ones: bool, len: u64) -> String {
        format!("{word} {} {}", self.language.pick("==", "="), self.language.constant(ones, len))
    }

    /// The value of the first condition that holds.
    fn choice(&self, cases: &[(String, String)], otherwise: &str) -> String {
        let case = |(condition, value): &(String, String)| {
            self.language
                .pick(format!("{condition} ? {value}\n      : "), format!("{value} when {condition}\n      else "))
        };
        String::from_iter(cases.iter().map(case)) + otherwise
    }
}
