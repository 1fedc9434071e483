//! Mends the Verilog that GHDL 2 writes. Left alone, some of it would be read as another circuit.

use std::collections::HashMap;
use std::sync::LazyLock;

use regex::{Captures, Regex};

/// Each line is one cell, whose operands are names or constants.
static LINES: LazyLock<[(Regex, &str); 8]> = LazyLock::new(|| {
    [
        (r"= (\$signed\(\S+\)) >> ", "= $1 >>> "),
        (r"= (\S+) / (\S+); // sdiv", "= $$signed($1) / $$signed($2);"),
        (r"= (\S+) % (\S+); // srem", "= $$signed($1) % $$signed($2);"),
        // The result of `mod` has the sign of the divisor.
        (
            r"= (\S+) % (\S+); // smod",
            "= $$signed($1) % $$signed($2) + ($$signed($1) % $$signed($2) != 0 && ($$signed($1) < 0) != ($$signed($2) < 0) ? $$signed($2) : 1'sb0);",
        ),
        (r"(\S+) <= std_logic_vector\(abs (\S+)\);", "assign $1 = $2 < 0 ? -$2 : $2;"),
        (r"(\S+) <= (\S+) when (\S+ [<>] \S+) else (\S+);", "assign $1 = $3 ? $2 : $4;"),
        (r"(?m) -: (\d+)\]; //\(dyn_extract\)$", " +: $1];"),
        (r"(?m)(\[\S+ \+ \d+) -: (\d+)\] <= ", "$1 +: $2] <= "),
    ]
    .map(|(pattern, mended)| (Regex::new(pattern).expect("valid"), mended))
});

/// A constant of more than 32 bits, which Verilog would take for characters.
static STRING: LazyLock<Regex> = LazyLock::new(|| Regex::new(r#""([01XZ]+)""#).expect("valid"));
/// The sign bit of such a constant.
static TOP_BIT: LazyLock<Regex> = LazyLock::new(|| Regex::new(r#"\{"([01XZ])[01XZ]*"\[\d+\]\}"#).expect("valid"));
static CASE: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?m)^(?<choices>(?: +\d+'b[01]+: (?<target>\w+) <= .*\n)+) +endcase").expect("valid")
});
static OTHERS: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"select (\w+) <=\n(?:.*,\n)* +(.*) when others;").expect("valid"));

pub fn lacks_defaults(verilog: &str) -> bool {
    CASE.is_match(verilog)
}

/// `vhdl` is the same netlist as GHDL writes it in VHDL, which keeps each `when others`.
pub fn mended(verilog: &str, vhdl: &str) -> String {
    let defaults: HashMap<_, _> =
        OTHERS.captures_iter(vhdl).map(|it| it.extract().1).map(|[net, value]| (net, value)).collect();
    let with_default = |case: &Captures| match defaults.get(&case["target"]) {
        Some(value) => {
            format!("{}      default: {} <= {};\n    endcase", &case["choices"], &case["target"], in_verilog(value))
        }
        None => case[0].into(),
    };
    let text = CASE.replace_all(verilog, with_default);
    let text = TOP_BIT.replace_all(&text, "{1'b$1}");
    let text = STRING.replace_all(&text, |digits: &Captures| format!("{}'b{}", digits[1].len(), &digits[1]));
    LINES.iter().fold(text.into(), |text: String, (pattern, mended)| pattern.replace_all(&text, *mended).into())
}

/// A name, `'1'`, `"01"` or `(7 downto 0 => 'X')`.
fn in_verilog(value: &str) -> String {
    match Vec::from_iter(value.split('\''))[..] {
        ["", digit, ""] => format!("1'b{digit}"),
        [range, digit, _] => format!("{{{} + 1{{1'b{digit}}}}}", range[1..].split(' ').next().unwrap_or_default()),
        _ => value.strip_prefix("wrap_").unwrap_or(value).into(),
    }
}
