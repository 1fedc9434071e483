//! Known values in each syntax, among random comments, layout and code. They come back or are refused, never others.

use fastrand::Rng;

use crate::inputs::constants;
use crate::support::Scratch;

const ROUNDS: usize = 40;

struct Syntax {
    file: &'static str,
    /// `@` stands for the values, and `%n` for their number.
    declarations: &'static [&'static str],
    separator: &'static str,
    /// Of a value, with `%d` for its decimal digits and `%x` for its hexadecimal ones. `%w` is its word of 16 bits.
    literals: &'static [&'static str],
    /// Around `@`.
    comments: &'static [&'static str],
    /// Around all else.
    frame: &'static str,
    /// What may stand before or after the declaration.
    code: &'static [&'static str],
    /// Each makes the declared values untrue.
    changes: &'static [&'static str],
}

const SLASHES: &[&str] = &["// @\n", "/* @ */", "/* @\n @ */"];
const DATA: Syntax = Syntax {
    file: "",
    declarations: &["@"],
    separator: ",",
    literals: &["%d"],
    comments: &[],
    frame: "@",
    code: &[],
    changes: &[],
};

#[rustfmt::skip]
const SYNTAXES: &[Syntax] = &[
    Syntax {
        file: "a.c", comments: SLASHES, literals: &["%d", "%x", "(short)0x%w", "(%d)", "%dL"],
        declarations: &["static int16_t taps[%n] = {@};", "short taps[] = {@,};", "std::array<int16_t, %n> taps{@};"],
        code: &["#include <stdio.h>", "#define LEN 7", "#define TWICE(a) (2 * (a))", "static int line[8] = {0};", "const char *s = \"taps[0] = 9; /*\";",
            "int f(int i) { int t[2] = {4, 6}; return taps[i] == 3 ? '{' : t[1]; }", "typedef struct { int taps; } s_t;", "#if 0\nshort taps[] = {8, 8};\n#endif"],
        changes: &["void g() { taps[1]++; }", "void g() { if (1) taps[0] = 4; }", "void g() { memset(taps, 0, 2); }", "#ifdef X\nshort taps[] = {8, 8};\n#endif"],
        ..DATA
    },
    Syntax {
        file: "a.rs", comments: &["// @\n", "/* /* @ */ @ */"], literals: &["%d", "%x", "%d_i16", "0x%wu16 as i16"],
        declarations: &["pub static mut TAPS: [i16; %n] = [@];", "static mut TAPS: &mut [i16] = &[@];", "static mut TAPS: Taps = Taps([@]);"],
        code: &["use std::ops::{Add, Mul};", "const LEN: usize = 7;", "#[derive(Clone)]\nstruct S<'a> { s: &'a str }", "const S: &str = r#\"\" [9, 9]\"#;",
            "fn f(i: usize) -> i16 { let t = [4, 6]; t[i] + '}' as i16 }", "impl S<'_> { fn new() {} }"],
        changes: &["fn g() { unsafe { TAPS[0] -= 1 } }", "fn g() { unsafe { TAPS.reverse() } }", "fn g() { scale(&mut TAPS) }"],
        ..DATA
    },
    Syntax {
        file: "a.go", comments: SLASHES, literals: &["%d", "%x", "int16(%d)"], frame: "package p\n@",
        declarations: &["var taps = []int16{@}", "var taps = [...]int16{@,\n}", "var (\ntaps [%n]int16 = [%n]int16{@}\n)"],
        code: &["import (\n\"fmt\"\n)", "const size = 7", "type S struct {\ntaps int\n}", "const s = `taps = []int{9}\n`", "func (s *S) f() int { t := []int{4, 6}; return t[0] }"],
        changes: &["func init() { taps[0] = 4 }", "func init() { taps = append(taps, 3) }", "func g() { copy(taps, other) }"],
        ..DATA
    },
    Syntax {
        file: "A.java", comments: SLASHES, literals: &["%d", "%x", "(short) 0x%w"], frame: "package p;\npublic class A {\n@\n}",
        declarations: &["static final short[] TAPS = {@};", "private int TAPS[] = new int[] {@};"],
        code: &["static final int SIZE = 7;", "@Override public String toString() { return \"}\" + TAPS[0]; }", "private int[] line = new int[7];", "enum Mode { A, B }"],
        changes: &["static { TAPS[0] = 4; }", "void g() { Arrays.sort(TAPS); }", "void g() { this.TAPS[1] *= 2; }"],
        ..DATA
    },
    Syntax {
        file: "a.py", comments: &["# @\n"], literals: &["%d", "%x", "int(\"%d\")", "(%d)"],
        declarations: &["taps = [@]", "taps: list[int] = [@,]", "taps = np.array([@], dtype=np.int16)", "taps = (@)"],
        code: &["import numpy as np", "fs = 48000", "\"\"\"taps = [9, 9]\n'\"\"\"", "def f(x, taps=None):\n    t = [4, 6]\n    return x * t[0]", "y = np.convolve(x, taps)",
            "class S:\n    pass", "for t in taps:\n    print(t, end='#')"],
        changes: &["taps[0] = 4", "taps *= 2", "taps.pop()", "del taps[0]", "taps = taps[::-1]", "if fast:\n    taps = [8, 8]", "a, taps = f()"],
        ..DATA
    },
    Syntax {
        file: "a.sv", comments: SLASHES, literals: &["%d", "16'h%w", "16'sh%w"], frame: "module m (input clk, output logic [7:0] y);\n@\nendmodule",
        declarations: &["logic signed [15:0] taps [%n] = '{@};", "typedef shortint tap_t;\ntap_t taps [0:%n-1] = '{@};"],
        code: &["localparam WIDTH = 7;", "logic [3:0] n = 0;", "always_ff @(posedge clk) if (taps[0] <= n) y <= y + 8'd3;", "assign z = taps[1] * 5;",
            "function int f(int a); int t = 4; return a * t; endfunction", "`define ON 1", "sub #(.K(9)) u (.a(taps[0]));"],
        changes: &["always @(posedge clk) if (load) taps[n] <= y;", "initial taps[0] = 4;", "initial $readmemh(\"f\", taps);"],
        ..DATA
    },
    Syntax {
        file: "a.vhd", comments: &["-- @\n"], literals: &["to_signed(%d, 16)", "x\"%w\"", "X\"%w\""],
        frame: "library ieee;\narchitecture a of e is\ntype t is array (natural range <>) of signed(15 downto 0);\n@\nend;",
        declarations: &["signal Taps : T(0 to %n - 1) := (@);", "SIGNAL TAPS: t:=(@);"],
        code: &["constant WIDTH : natural := 7;", "signal s : signed(7 downto 0) := (others => '0');", "attribute keep of s : signal is \"true\";",
            "process (c) variable v : integer := 4; begin if taps(0) <= s then s <= s'left; end if; end process;"],
        changes: &["process begin taps(0) <= x\"0004\"; end process;", "process begin if r then TAPS <= other; end if; end process;"],
        ..DATA
    },
    Syntax { file: "a.m", comments: &["% @\n"], declarations: &["taps = [@];", "taps = int16([@])';"], code: &["fs = 48000;"], changes: &["taps(1) = 4;", "taps = -taps;"], ..DATA },
    Syntax { file: "a.json", literals: &["%d", "\"%d\"", "%d.0"], declarations: &["\"taps\": [@],", "\"f\": {\"taps\": [@]},"], frame: "{@ \"end\": null}",
        code: &["\"rate\": 48000,", "\"note\": \"7, 9 taps\",", "\"on\": true,"], changes: &["\"taps\": [8, 8],"], ..DATA },
    Syntax { file: "a.yaml", literals: &["%d", "%x"], separator: "\n  - ", declarations: &["taps:\n  - @"], code: &["rate: 48000", "# taps: [9, 9]", "about: |\n  9 taps"], ..DATA },
    Syntax { file: "a.csv", literals: &["%i,%d", "%i.0, \"%d\"", "%i,%d,"], separator: "\n", declarations: &["n,h\n@", "\"\",\"taps\"\n@"], code: &["# 9, 9"],
        changes: &["%n,#N/A", "%n,", "%n,\"1,234\""], ..DATA },
    Syntax { file: "a.txt", separator: "\n", declarations: &["# name: h\n# type: int16 matrix\n# ndims: 2\n 1 %n\n@", "# name: h\n# type: matrix\n# rows: %n\n# columns: 1\n@"],
        code: &["# name: fs\n# type: scalar\n48000", "# name: s\n# type: string\n# elements: 1\n# length: 3\n9 9"], ..DATA },
    Syntax { file: "b.csv", separator: ", ", declarations: &["taps,@"], frame: "restype,fir\n@", code: &["fs,48000.", "ntaps,%n", "wintype,hamming"], ..DATA },
    Syntax { file: "a.ftr", separator: "\n", literals: &["%d,%d"], frame: "TX 3 GAIN 0 INT 2\n@", code: &["# 9,9", "BWTX 19365438"], ..DATA },
    Syntax { file: "a.coe", declarations: &["coefdata = @;"], frame: "radix = 10;\n@", code: &["; 9 taps, 7 bits"], ..DATA },
    Syntax { file: "a.mif", separator: " ", declarations: &["DEPTH = %n; WIDTH = 16; DATA_RADIX = DEC;\nCONTENT -- 9\nBEGIN 0 : @; END;"], code: &["-- 9 : 9;", "% 9\n9 %"], ..DATA },
    Syntax { file: "b.txt", separator: ", ", literals: &["%d", "%x"], comments: &["# @\n", "// @\n", "/* @ */"], declarations: &["@", "[@]", "h = {@}"], ..DATA },
];

fn pick<'a>(choices: &[&'a str], random: &mut Rng) -> &'a str {
    random.choice(choices).copied().unwrap_or_default()
}

impl Syntax {
    fn gap(&self, random: &mut Rng) -> String {
        let remark = pick(&["9, 9", "taps = [7, 7];", "don't", "\"", "} ) ]", "1st"], random);
        match random.u8(..6) {
            _ if !self.separator.contains(',') || self.file.ends_with("csv") => String::new(),
            0 => format!(" {}", pick(self.comments, random).replace('@', remark)),
            1 => "\n\t".into(),
            _ => " ".into(),
        }
    }

    fn text(&self, values: &[i16], change: &str, random: &mut Rng) -> String {
        let mut list = String::new();
        for (index, value) in values.iter().enumerate() {
            let hex = format!("{}0x{:x}", if *value < 0 { "-" } else { "" }, value.unsigned_abs());
            let forms =
                [("%d", value.to_string()), ("%x", hex), ("%w", format!("{value:04x}")), ("%i", index.to_string())];
            list += &if index > 0 { format!("{}{}", self.separator, self.gap(random)) } else { String::new() };
            list += &forms
                .iter()
                .fold(pick(self.literals, random).to_string(), |text, (mark, form)| text.replace(mark, form));
        }
        let mut lines = Vec::from_iter(self.code.iter().filter(|_| random.bool()).map(|line| line.to_string()));
        random.shuffle(&mut lines);
        lines.insert(random.usize(..=lines.len()), pick(self.declarations, random).replace('@', &list));
        lines.push(change.into());
        self.frame
            .replace('@', &lines.join(pick(&["\n", "\n\n", "\r\n"], random)))
            .replace("%n", &values.len().to_string())
    }
}

#[test]
fn known_values_come_back_or_are_refused() {
    let (scratch, mut random) = (Scratch::new(), Rng::with_seed(21));
    for syntax in SYNTAXES {
        let mut refusals = Vec::new();
        for round in 0..ROUNDS {
            let values = Vec::from_iter((0..random.usize(3..9)).map(|_| random.i16(-32767..) >> random.u8(..14)));
            let change = if round % 4 == 3 { pick(syntax.changes, &mut random) } else { "" };
            let text = syntax.text(&values, change, &mut random);
            scratch.write(syntax.file, &text);
            let ended = scratch.run(&format!("solve {} -s csd:4 --format json", syntax.file));
            if ended.status == Some(2) {
                refusals.extend(change.is_empty().then(|| format!("{text}\n{}", ended.err)));
                continue;
            }
            assert!(change.is_empty() && ended.out.matches("\"instance\"").count() == 1, "{text}\n{}", ended.err);
            assert_eq!(constants(ended), Vec::from_iter(values.iter().map(i16::to_string)).join(" "), "{text}");
        }
        assert!(refusals.is_empty(), "{}", refusals[0]);
    }
}
