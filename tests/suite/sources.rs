//! Whole sources, tables and files with keys: what is taken from them, and what is said of it.

use crate::inputs::{constants, solve};
use crate::support::{Scratch, assert_holds};

/// A file's name, its text, the flags, and the constants.
#[rustfmt::skip]
const READ: &[(&str, &str, &str, &str)] = &[
    ("a.c", "#include <x.h>\n#define SQ(a) ((a) * \\\n (a))\nstatic int line[4] = {0}, at;\nstatic const char *s = \"{ /* \";\n\
      const short h[] __attribute__((aligned(4))) = {3, -0x5, 'a' - 'a' * 0 ? 0 : 0}, g[2] = {7, 9};\nint f() { return '}'; }", "--name g", "7 9"),
    ("a.c", "#define N 3\nvoid fir(int *y, int x) {\n const int c[N] = {53, -91, 313};\n static int line[N];\n line[0] = x; }", "", "53 -91 313"),
    ("a.c", "#if 0\nint h[] = {1, 2}; don't\n#else\nint h[] = {3, 5};\n#endif", "", "3 5"),
    ("a.c", "typedef short tap;\nconst unsigned short h[] = {(tap)0x7fff, 0xffff};\nconst int g[] = {(tap)0xffb3, (unsigned short)0xffb3};", "--name g", "-77 65459"),
    ("a.c", "const int16_t h[] = {(uint16_t)0xffb3, 1 << 4 | 3};", "", "-77 19"),
    ("a.c", "const Word16 h[2] = {0xFFB3, 0x0002};", "", "-77 2"),
    ("a.c", "#define TAPS 3, 5, 7\nconst long h[] = {TAPS, 0xFF};", "", "3 5 7 255"),
    ("a.c", "enum { K = 57, L = 3 };\nint f(void) { return K; }", "--name K", "57"),
    ("a.cpp", "namespace dsp { template <int N = 3> struct F { int x = 0; };\nconstexpr std::array<int, 2> h{1'000, static_cast<short>(0xffb3)}; }", "", "1000 -77"),
    ("a.cpp", "const int W = 12;\nconst ac_int<W, true> h[2] = {0xFC9, ap_int<W>(0xE71)};", "", "-55 -399"),
    ("a.rs", "/* /* } */ */ pub struct Fp<'a>(&'a str);\npub const P: Fp = Fp([0x1, 0x2]);\nfn f<'a>() -> char { '{' }", "--least-first --word-bits 64", "36893488147419103233"),
    ("a.rs", "const P: [u64; 2] = [0xffff_ffff_ffff_ffff, 0x8000_0000_0000_0000];", "--join --least-first --word-bits 64", "170141183460469231750134047789593657343"),
    ("a.rs", "static H: &[i16] = &[017, -5_i16, 0xffb3u16 as i16];", "", "17 -5 -77"),
    ("a.rs", "#[derive(MontConfig)]\n#[modulus = \"18446744069414584321\"]\n#[generator = \"7\"]\npub struct F;\nfn f() {}", "", "18446744069414584321"),
    ("a.rs", "const H: [i8; 3] = [7; 3];", "", "7 7 7"),
    ("a.go", "package p\nimport \"fmt\"\nconst (\n bits = 8\n P = 1<<bits - 5\n)\nfunc f() { fmt.Println(`}`) }", "", "251"),
    ("a.go", "package p\nvar p, _ = new(big.Int).SetString(\"ff\"+\n\"01\", 16)\nvar h = [...]int8{017, -3}", "--name p --name h", "65281 15 -3"),
    ("a.java", "class A { @Keep(by = \"b\") static final long[] H = new long[] {0xFFFFFFFF, 0xFFFFFFFFL, (byte) 0xF3};\n int f() { return 1; } }", "", "-1 4294967295 -13"),
    ("a.java", "class A { static final BigInteger P = new BigInteger(\"1\" + \"01\", 16); }", "", "257"),
    ("a.py", "'''h = [9, 9]\n```\ninstance,constants'''\nh = [3, 5]\ndef f(h):\n    h = [7, 8]\n    return g(h=h)\nif __name__ == '__main__':\n    x = [1, 2, 4]", "", "3 5"),
    ("a.py", "p = int('73109' +\n '42', base=10)", "", "7310942"),
    ("a.py", "S = '''FF 01\n 02'''\nP = int(''.join(S.split()), 16)", "", "16711938"),
    ("a.py", "B0, B1, B2 = 0, 57, 1\ndef f(x):\n    return B1 * x", "", "0 57 1"),
    ("a.py", "m = 97\nr = -pow(m, -1, 2**8) % 2**8\nx = 5 -2", "--name r --name x", "95 3"),
    ("a.py", "class F:\n    taps: list[int] = [3, 5]\nh = [1, 2]\nh = np.array(h)", "--name taps --name h", "3 5 1 2"),
    ("a.v", "module m #(parameter W = 8, parameter signed [W-1:0] A = 8'hF3, B = 8'd1) (input clk);\n localparam IDLE = 0, RUN = 1, DONE = 2;\n\
      (* keep = 1 *) reg [3:0] n = 0;\n always @(*) if (n <= A) n <= n + 1;\nendmodule", "", "-13 1"),
    ("a.sv", "module m;\n logic signed [7:0] k [2];\n always_ff @(posedge c) if (r) begin k[0] <= -8'sd3; k[1] <= 8'sd9; end\nendmodule", "", "-3 9"),
    ("a.vhd", "entity e is generic (W : natural := 8); port (c : in bit := '0'); end;\narchitecture a of e is\n\
      constant K : SIGNED(W - 1 DOWNTO 0) := x\"F\" & \"0011\";\n signal s : signed(7 downto 0) := (others => '0');\n\
      begin process (c) begin if s <= K then s <= K; end if; end process; end;", "", "-13"),
    ("a.json", "{\"v\": \"1.0\", \"f\": {\"b\": [1, 2], \"a\": [340282366920938463463374607431768211507, -5]}}", "--name a", "340282366920938463463374607431768211507 -5"),
    ("a.json", "[{\"n\": 0, \"h\": 37}, {\"n\": 1, \"h\": -211}]", "", "37 -211"),
    ("a.json", "{\"h\":{\"0\":37,\"1\":-211}}", "", "37 -211"),
    ("a.json", "// saved\n{\"by\": \"\\ud83d\\ude00\", \"h\": [37, -211]}", "", "37 -211"),
    ("a.csv", "\"x\"\n37\n-211\n", "", "37 -211"),
    ("a.h", "parameter [7:0] A = 8'd3, B = 8'd5;", "", "3 5"),
    ("a.v", "x = 3, 5\n", "", "3 5"),
    ("a.yaml", "name: smooth # 5\nrate: 48000\ntaps:\n  - 219\n  - -0x4a\n", "", "219 -74"),
    ("a.csv", "Filter 7\nn,label,h\n-1,\"a, b\",37\n0,c,\"-211\"\n", "--name h", "37 -211"),
    ("a.csv", "b,a\n3,1\n5,7\n9,\n", "--name a", "1 7"),
    ("a.csv", "h0,37\nh1,1\nh2,-211\n", "", "37 1 -211"),
    ("a.txt", "| n | h |\n|---|---|\n| 0 | 37 |\n| 1 | -211 |\n", "", "37 -211"),
    ("a.txt", "0.0 37\n0.5 -211\n", "--name 2", "37 -211"),
    ("a.txt", "# name: m\n# type: int8 matrix\n# ndims: 2\n 2 2\n 1\n 3\n 2\n 4\n\n# name: s\n# type: string\n# elements: 1\n# length: 2\n12\n", "", "1 2 3 4"),
    ("a.hex", ":06000000134D7F4D1307B4\n:00000001FF\n", "--word-bits 8", "19 77 127 77 19 7"),
    ("a.ftr", "TX 3 GAIN 0 INT 2\nRTX 983040000 1\n-17,5\n143,7\n", "--name rx", "5 7"),
    ("a.fcf", "% Coefficient Format: Decimal\nSOS Matrix:\n1 -2 1\nScale Values:\n5\n", "--name 'SOS Matrix' --name 'Scale Values'", "1 -2 1 5"),
];

#[test]
fn each_kind_gives_its_constants_and_says_what_it_took() {
    for (name, text, flags, right) in READ {
        let ended = solve(name, text, flags);
        assert!(ended.status == Some(0) && ended.err.contains("took "), "{text}\n{}", ended.err);
        assert_eq!(constants(ended), *right, "{text}");
    }
}

/// A file's name, its text, the flags, the line of the fault, and a part of the message.
#[rustfmt::skip]
const REFUSED: &[(&str, &str, &str, u32, &str)] = &[
    ("a.c", "int h[] = {3, 5};\nvoid f() {\n h[1] *= 2; }", "", 3, "is changed"),
    ("a.c", "int h[] = {3, 5};\nvoid f() {\n h[0] = 7; }", "", 3, "is changed"),
    ("a.c", "int h[] = {3, 5};\nvoid f() { int *p =\n h; p[0]++; }", "", 3, "is changed"),
    ("a.c", "void twice(int n, int v[]) { v[0] <<= 1; }\nint h[] = {3, 5};\nvoid f() { twice(2, h); }", "", 3, "is changed"),
    ("a.cpp", "int h[] = {3, 5};\nvoid f() { for (auto &t : h) t = -t; }", "", 2, "is changed"),
    ("a.cpp", "std::vector<int> h = {3, 5};\nvoid f() { std::reverse(h.begin(), h.end()); }", "", 2, "is changed"),
    ("a.c", "#ifdef FAST\nint h[] = {3, 5};\n#else\nint h[] = {7, 9};\n#endif", "", 4, "another branch"),
    ("a.c", "#if A\n#define K0 3\n#else\n#define K1 5\n#endif", "", 2, "`K0`, `K1`"),
    ("a.c", "#if A\n#define S 3\n#else\n#define S 5\n#endif\nint h[] = {S, 2};", "", 6, "no one value"),
    ("a.c", "#define A 1 + 2\nint h[] = {A * 3, 2};", "", 2, "parentheses"),
    ("a.c", "int h[] = {3,\n#include \"more.inc\"\n};", "", 2, "`#include`"),
    ("a.c", "int b[] = {3, 5}, a[] = {7, 9};\nint f() { return 0; }", "", 1, "`b`, `a`; choose with --name"),
    ("a.c", "int b[] = {3, 5};", "--name h", 1, "[`b`]"),
    ("a.c", "int h[] = {Q15(0.5), Q15(0.25)};\nconst int gain = 7;", "", 1, "`Q15`"),
    ("a.c", "int h[] = {3, 5};\nint f() {", "", 2, "cut off"),
    ("a.rs", "#[cfg(a)]\nconst H: [i8; 2] = [3, 5];\n#[cfg(not(a))]\nconst H: [i8; 2] = [7, 9];", "", 4, "second value"),
    ("a.rs", "const P: [u64; 3] = [0x7ffffffffffed, 0x7ffffffffffff, 0x7ffffffffffff];", "--least-first", 1, "--word-bits"),
    ("a.go", "package p\nvar h = []int{3, 5}\nfunc init() { h[0], h[1] = h[1], h[0] }", "", 3, "is changed"),
    ("a.java", "class A { static final int[] H = {3, 5};\n static { A.H[0] = 7; } }", "", 2, "is changed"),
    ("a.py", "h = [3, 5]\nh.append(7)", "", 2, "is changed"),
    ("a.py", "h = [3, 5]\nh += h[::-1]", "", 2, "is changed"),
    ("a.py", "h = [3, 5]\nfor i in range(2):\n    h[i] = 2 * h[i]", "", 3, "is changed"),
    ("a.py", "h = [3, 5]\ng = h\ng[0] = 7", "--name h", 2, "is changed"),
    ("a.py", "p = 97\ndef f():\n    global p\n    p = 101", "", 3, "is changed"),
    ("a.py", "if fast:\n    h = [3, 5]\nelse:\n    h = [7, 9]", "", 4, "another branch"),
    ("a.py", "h = [3, 5, 7][1]", "", 1, "`[`"),
    ("a.py", "p = int('12' * 3)", "", 1, "string"),
    ("a.py", "h = [017, 5]", "", 1, "leading zero"),
    ("a.py", "bands = [2, 3, 5]\ntaps = remez(31, bands)", "", 1, "`bands`, `taps`"),
    ("a.v", "module a #(parameter K = 57) ();\nendmodule\nmodule b;\n a #(.K(9)) u ();\nendmodule", "", 4, "is changed"),
    ("a.v", "module a #(parameter K = 57) ();\nendmodule\nmodule b;\n a #(9) u ();\nendmodule", "", 4, "is changed"),
    ("a.v", "module m;\n localparam [7:0] K = 300;\nendmodule", "", 2, "8 bits"),
    ("a.sv", "localparam logic [7:0] K [2] = '{'1, 8'd3};", "", 1, "`'1`"),
    ("a.v", "module m;\n always @* case (a) 0: k = 5; 1: k = 7; endcase\nendmodule", "", 1, "processes are not run"),
    ("a.js", "function f() { return [3, 5]; }", "", 1, "this language"),
    ("a.json", "{\"b\": [1, 2],\n\"a\": [3, 4]}", "", 1, "`b`, `a`"),
    ("a.json", "{\"h\": [1,\nnull, 3]}", "", 2, "`null`"),
    ("a.json", "{\"h\": [1, 2],\n\"h\": [3, 4]}", "--name h", 2, "keep one"),
    ("a.json", "{\"h\": [1, 2,\n", "", 2, "no JSON"),
    ("a.csv", "37\n#DIV/0!\n5\n", "", 2, "spreadsheet"),
    ("a.csv", "n;h\n0;37\n1;#WERT!\n", "", 3, "spreadsheet"),
    ("a.csv", "n,h\n0,37\n1,####\n", "", 3, "too narrow"),
    ("a.csv", "h\n37\n\"\"\n5\n", "", 3, "empty"),
    ("a.csv", "n,h\n0,\n1,\n2,\n3,\n", "", 2, "empty"),
    ("a.csv", "37,,5\n", "", 1, "empty"),
    ("a.txt", "0 37\n1 5\n2\n3 9\n", "", 3, "empty"),
    ("a.csv", "n,h\n0,37\n1,2,615\n", "", 3, "more cells"),
    ("a.csv", "restype,fir\nntaps,3\ntaps,3,5\n", "", 3, "cut off"),
    ("a.txt", "# name: h\n# type: matrix\n# rows: 1\n# columns: 3\n 3 5\n", "", 1, "cut off"),
    ("a.txt", "3 5", "--name h", 1, "no column is named"),
    ("a.sol", "pragma solidity >=0.8.18;\nlibrary F {\n uint256 internal constant P =\n 97;\n}", "", 3, "this language"),
];

#[test]
fn what_code_changes_or_leaves_open_is_refused_with_its_line_and_cause() {
    for (name, text, flags, line, part) in REFUSED {
        let ended = solve(name, text, flags);
        let is_named = ended.err.contains(&format!("{name}:{line}:")) && ended.err.contains(part);
        assert!(ended.status == Some(2) && is_named, "{text}\n{}", ended.err);
    }
}

#[test]
fn the_account_names_the_values_and_what_was_passed_over() {
    let said =
        solve("a.c", "const int rate = 48000;\nconst int h[] = {3, 5, -7};\nint f() { return 1; }", "").with(0).err;
    assert_eq!(
        said,
        "a.c: took `h`: 3 values, the first 3 and the last -7\na.c: passed over `rate`, and its functions\n"
    );
    let limbs = "const uint32_t p[] = {0xf0000001, 0x43e1f593};";
    assert_holds(&solve("a.c", limbs, "").with(0).err, &["limbs", "--join", "--least-first"]);
    assert_holds(&solve("a.c", limbs, "--join").with(0).err, &["--least-first"]);
    assert_holds(&solve("a.c", "const tap_t h[] = {0xFC9, 0x2A5};", "").with(0).err, &["unsigned", "--word-bits"]);
    assert_holds(&solve("a.csv", "37\n\n5\n", "").with(0).err, &["line 2 is empty"]);
}

#[test]
fn an_argument_may_be_modular_and_a_clock_may_have_its_unit() {
    let scratch = Scratch::new();
    let solved = |arguments: &str| scratch.run(&format!("solve {arguments} -s csd:4 --format json"));
    assert_eq!(constants(solved("'pow(97, -1, 2**8)' '(-pow(97,-1,256)) % 256' '100 % 7' '2**9%7'")), "161 95 2 1");
    solved("1/3").refused(&["--fraction-bits", "pow(a, -1, m)"]);
    solved("3 --name h").refused(&["--name"]);
    scratch.write("e.toml", "[design]\nclock = '0.15 GHz'\n");
    let at_150 = solved("2795 --clock 150").ok();
    assert_eq!([solved("2795 --clock 150MHz").ok(), solved("2795 e.toml").ok()], [at_150.clone(), at_150]);
    solved("2795 --clock 150MB").refused(&["150MHz"]);

    scratch.write("h.json", "{\"b\": [3], \"a\": [5, 7]}");
    scratch.write("e.toml", "inputs = ['h.json']\n[design]\nname = 'a'\n");
    assert_eq!(constants(solved("e.toml")), "5 7");
    scratch.run("emit e.toml -s csd:4 -o m.v").ok();
    scratch.run("check m.v -c h.json --name a").ok();
}

#[test]
fn an_array_whose_index_falls_gets_a_note() {
    let vhdl = |range: &str, constraint: &str| {
        format!(
            "package p is\n constant n : integer := 2;\n subtype word is signed(7 downto 0);\n\
             type taps is array ({range}) of signed(7 downto 0);\n\
             constant h : taps{constraint} := (x\"03\", x\"05\");\nend package;"
        )
    };
    let verilog = |range: &str| format!("localparam N = 2;\nlocalparam logic [7:0] h [{range}] = '{{3, 5}};");
    let cases = [
        ("a.vhd", vhdl("n - 1 downto 0", ""), true),
        ("a.vhd", vhdl("natural range <>", "(1 DOWNTO 0)"), true),
        ("a.vhd", vhdl("0 to n - 1", ""), false),
        ("a.vhd", vhdl("natural range <>", "(0 to 1)"), false),
        ("a.sv", verilog("N-1:0"), true),
        ("a.sv", verilog("0:N-1"), false),
        ("a.sv", verilog("N"), false),
    ];
    for (file, text, falls) in cases {
        let said = solve(file, &text, "").with(0).err;
        assert_holds(&said, &["took `h`: 2 values, the first 3 and the last 5"]);
        assert_eq!(said.contains("the index of `h` falls"), falls, "{text}");
    }
}
