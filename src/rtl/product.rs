//! The language's own `*`, of which each output takes its bits.

use num_bigint::BigInt;
use num_traits::{Signed, Zero};
use shiftadd_spec::Result;

use super::language::Language;
use super::text::Body;
use shiftadd_spec::{InputFormat, Spec};

pub(super) fn body(spec: &Spec, language: Language) -> Result<Body> {
    let (mut body, (input, constants), low) = (Body::default(), spec.scalar()?, spec.output.low());
    let half = spec.output.plain_offset();
    let mut widest = 0;
    for (index, (constant, port)) in constants.iter().zip(spec.ports()).enumerate() {
        let (name, width) = (format!("p{index}"), low + port.width);
        widest = widest.max(width);
        let mut value = match language {
            Language::Verilog => verilog(constant, input, width),
            Language::Vhdl => vhdl(&mut body, &format!("c{index}"), constant, input, width),
        };
        if language == Language::Verilog && low == 0 {
            body.sources.push(value);
            continue;
        }
        if !half.is_zero() {
            value += &format!(" + {}", language.literal(&half, width, language.pick(input.is_signed(), false)));
        }
        let all = language.range(0..width);
        if language == Language::Verilog {
            body.text += &format!("\n  wire {all} {name} = {value};\n  wire {name}_unused = ^{name}[{}:0];\n", low - 1);
        } else {
            body.declarations += &format!("  signal {name} : unsigned{all};\n");
            body.text += &format!("  {name} <= {value};\n");
        }
        body.sources.push(language.select(&name, low..width));
    }
    if language == Language::Verilog && widest < input.bits().into() && !spec.output.is_whole() {
        body.text += &format!("\n  wire unused = ^n0[{}:{widest}];\n", input.bits() - 1);
    }
    Ok(body)
}

fn verilog(constant: &BigInt, input: InputFormat, width: u64) -> String {
    let bits = width.min(input.bits().into());
    let (top, signed) = (bits - 1, input.is_signed());
    let extended = match width - bits {
        0 => format!("n0[{top}:0]"),
        above if signed => format!("{{{{{above}{{n0[{top}]}}}}, n0[{top}:0]}}"),
        above => format!("{{{above}'b0, n0[{top}:0]}}"),
    };
    // Extended and signed, so that synthesis sees the operands' true widths.
    let operand = if signed { format!("$signed({extended})") } else { extended };
    let sign = if constant.is_negative() { "-" } else { "" };
    format!("{sign}({operand} * {})", Language::Verilog.literal(&constant.abs(), width, signed))
}

/// A signed `resize` extends, and an unsigned one then wraps.
fn vhdl(body: &mut Body, factor: &str, constant: &BigInt, input: InputFormat, width: u64) -> String {
    let operand = if input.is_signed() { "signed(n0)" } else { "signed(unsigned'('0' & n0))" };
    // GHDL 2 crashes on a product with a literal of over 32 bits.
    body.declarations += &format!("  signal {factor} : signed{};\n", Language::Vhdl.range(0..constant.bits() + 1));
    body.text += &format!("  {factor} <= {};\n", Language::Vhdl.literal(constant, constant.bits() + 1, true));
    let extended = width.max(constant.bits() + u64::from(input.bits()) + 2);
    format!("resize(unsigned(resize({operand} * {factor}, {extended})), {width})")
}
