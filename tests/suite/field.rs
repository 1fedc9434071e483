//! Constants and reports in the shapes that other projects save them in.

use crate::inputs::{constants, solve};
use crate::support::{Finish, Scratch, assert_holds, in_project};

#[test]
fn every_file_from_the_field_is_read_right_or_refused() {
    let mut checker = Scratch::new().checker("check_field.py", "");
    checker.arg(env!("CARGO_BIN_EXE_shiftadd")).arg(in_project("tests/field")).current_dir(in_project(""));
    assert_holds(&checker.finish().ok(), &["79 of 79 right"]);
}

/// A file's name, its text, the flags, and the constants.
#[rustfmt::skip]
const READ: &[(&str, &str, &str, &str)] = &[
    ("a.txt", "0014\n0063\n", "--radix 16", "20 99"),
    ("a.txt", "0014\n0063\n", "--radix 10", "14 63"),
    ("a.txt", "ff9c\n002b\n", "--radix 16 --word-bits 16", "-100 43"),
    ("a.txt", "fff9c 0002b", "--radix 16 --word-bits 16", "-100 43"),
    ("a.txt", "65436, -7", "--word-bits 16", "-100 -7"),
    ("a.txt", "0xFF80 0.25", "--word-bits 16 --fraction-bits 8", "-128 64"),
    ("a.txt", "115 792 089", "--join", "115792089"),
    ("a.txt", "p = 1234567\n  0089\n", "--join", "12345670089"),
    ("a.txt", "0x1 00000000 0000000A", "--join", "18446744073709551626"),
    ("a.txt", "FF 9C", "--radix 16 --join --word-bits 16", "-100"),
    ("a.txt", "[0x1, 0x2]", "--join --word-bits 32", "4294967298"),
    ("a.c", "const uint32_t p[2] = {0x1, 0x2};", "--join", "4294967298"),
    ("a.v", "localparam [15:0] P = {8'h1, 8'h2};", "--join", "258"),
    ("a.txt", "1234\\\n5678\n", "", "12345678"),
    ("a.txt", "Prime:\n    00:ff:00:\n    01\n", "", "16711681"),
    ("a.txt", "2**255 - 19 - 2**255, (1 << 8) + 1\n-2^4", "", "-19 257 -16"),
    ("a.txt", "p = 2^{16} \u{2212} 3*5\n", "", "65521"),
    ("a.txt", "(2**8 - 2)//2", "", "127"),
    ("a.py", "import numpy as np\nN = 7\np = 2**N - 1  # prime\n", "", "127"),
    ("a.py", "p = (2**7 -\n     1) // 2\nq = 0x11\n", "", "63 17"),
    ("a.py", "h = [np.int64(5), np.int64(-7)]", "", "5 -7"),
    ("a.py", "h = np.array([[1, 2], [3, 4]], dtype=np.int8)", "", "1 2 3 4"),
    ("a.py", "q = int('ff', 16)", "", "255"),
    ("a.m", "h = int16([3, -5]).';", "", "3 -5"),
    ("a.m", "h(2) = -5;\nh(1) = 3;", "", "3 -5"),
    ("a.m", "h = [1 2 3 ... first half\n 4 5 6];", "", "1 2 3 4 5 6"),
    ("a.txt", "c(3, -5)", "", "3 -5"),
    ("a.txt", "[1] 27 -140\n[3] 333\n", "", "27 -140 333"),
    ("a.txt", "0: 27\n1: -140\n", "", "27 -140"),
    ("a.txt", "0    1417\n1     -96\nName: h, dtype: int64\n", "", "1417 -96"),
    ("a.txt", "1\t27\n2\t-140\n3\t333\n", "", "27 -140 333"),
    ("a.txt", "[1 27\n2 -140\n3 333]", "", "1 27 2 -140 3 333"),
    ("a.csv", "\"n\",\"h[n]\"\n0,0.5\n1,-0.25\n", "--fraction-bits 4", "8 -4"),
    ("a.csv", "index,value\n1,417\n2,503\n", "", "417 503"),
    ("a.txt", "# taps\n58.000000\n0.000000000000000000e+00\n-1.0e+00", "", "58 0 -1"),
    ("a.h", "#ifndef A_H\n#define A_H\n#define N 3\nstatic const int16_t h[N] = {0xFF9C, 017, 5U};\n#endif\n", "", "-100 15 5"),
    ("a.h", "#ifdef __cplusplus\nextern \"C\" {\n#endif\nq15_t h[] = {(q15_t)0x8000, 1,};\n#ifdef __cplusplus\n}\n#endif", "", "-32768 1"),
    ("a.h", "#define C0 (-83)\n#define C1 1409\n", "", "-83 1409"),
    ("a.h", "const float h[2] = {0.5f, -2.5e-1F};", "--fraction-bits 4", "8 -4"),
    ("a.cpp", "constexpr std::array<int16_t, 2> h = {3, -5};", "", "3 -5"),
    ("a.rs", "pub const H: [i16; 2] = [3, -5];", "", "3 -5"),
    ("a.v", "localparam W = 12;\nlocalparam signed [W-1:0] A = 12'hF9C, B = 12 'h F9D;", "", "-100 -99"),
    ("a.v", "module rom;\nreg signed [7:0] k [0:1];\ninitial begin\n k[0] = 8'hF3;\n k[1] = 8'd7;\nend\nendmodule", "", "-13 7"),
    ("a.vh", "`define A 8'd7\n`define B -8'sd3\n", "", "7 -3"),
    ("a.sv", "package p;\n localparam logic signed [7:0] K [3] = '{8'hF3, {2{8'd1}}};\nendpackage", "", "-13 1 1"),
    ("a.vhd", "library ieee;\nuse ieee.numeric_std.all;\npackage p is\n type t is array (0 to 2) of signed(7 downto 0);\n \
      constant K : t := (x\"F3\", \"11111110\", to_signed(-5, 8)); -- taps\nend package;", "", "-13 -2 -5"),
    ("a.vhd", "constant K : t := (0 => 2#101#, 1 => -16#2B#);", "", "5 -43"),
    ("a.mem", "// taps\n@10\n002B\n@11 FF9C\n", "--word-bits 16", "43 -100"),
    ("a.mem", "-83\n1409\n", "", "-83 1409"),
    ("a.hex", ":02000000002BD3\n:02000100FF9C62\n:00000001FF\n", "", "43 65436"),
    ("a.mif", "00101011\n10011100\n", "--word-bits 8", "43 -100"),
    ("a.mif", "% a\n b %\nDEPTH = 4; WIDTH = 8; -- hex\nCONTENT\nBEGIN\n[0..3] : 1;\n1 : 2B 9C;\nEND;", "--word-bits 8", "1 43 -100 1"),
    ("a.fcf", "% Coefficient Format: Hexadecimal\n% Numerator : s16,15 -> [-1 1)\nNumerator:\nff9c\n002b\n", "", "-100 43"),
    ("a.toml", "[design]\nradix = 16\nword-bits = 8\n[[instances]]\nname = 'a'\nconstants = ['10', 'f3']", "", "16 -13"),
    ("a.toml", "[design]\nradix = 16\n[[instances]]\nname = 'a'\nconstants = [10]", "", "10"),
];

#[test]
fn each_kind_of_file_gives_its_constants() {
    for (name, text, flags, right) in READ {
        assert_eq!(constants(solve(name, text, flags)), *right, "{text}");
    }
    assert_eq!(constants(Scratch::new().run("solve '2**127 - 1' -s csd:4 --format json")), i128::MAX.to_string());
    assert_eq!(constants(Scratch::new().run("solve ff9c --radix 16 -s csd:4 --format json")), "65436");
}

/// A file's name, its text, the flags, the line of the fault, and a part of the message.
#[rustfmt::skip]
const REFUSED: &[(&str, &str, &str, u32, &str)] = &[
    ("a.txt", "110101101011\n101100101101\n", "", 1, "--radix 2"),
    ("a.txt", "0014\n0063\n", "", 1, "--radix 16"),
    ("a.txt", "beef\n1234\n", "", 1, "--radix 16"),
    ("a.mem", "00010111\n11010011\n", "", 1, "--radix 2"),
    ("a.mem", "01\n@5\n02\n", "", 2, "address"),
    ("a.mem", "1F\nxx\n", "", 2, "`xx`"),
    ("a.hex", ":02000000002BD4\n:00000001FF\n", "", 1, "checksum"),
    ("a.txt", "1\n0x1FF", "--word-bits 8", 2, "no word of 8 bits"),
    ("a.txt", "0.75", "--word-bits 8 --fraction-bits 8", 1, "no word of 8 bits"),
    ("a.txt", "[0xFFFF, 0x2]", "--join", 1, "--word-bits"),
    ("a.txt", "p = 11579 20892 00356 24876", "", 1, "--join"),
    ("a.txt", "[1 2 3 ... 7 8 9]", "", 1, "`...`"),
    ("a.txt", "[1 2 3 ...\n 7 8 9]", "", 1, "`...`"),
    ("a.txt", "1\n2\n...\n9\n", "", 3, "`...`"),
    ("a.txt", "1, 2, \u{2026}", "", 1, "`...`"),
    ("a.py", "h = list(range(1, 9))", "", 1, "`range`"),
    ("a.py", "h = np.zeros(8)", "", 1, "`np.zeros`"),
    ("a.py", "p = pow(2, -1, 8)", "", 1, "no inverse"),
    ("a.py", "p = 2^255 - 19", "", 1, "`^`"),
    ("a.py", "h = [3] * 4", "", 1, "whole list"),
    ("a.py", "h = [3]\nh = [5]", "", 2, "second value"),
    ("a.py", "h = 3\nif fast:\n  g = 5", "", 1, "`h`, `g`"),
    ("a.m", "h = 1:5;", "", 1, "range"),
    ("a.m", "h = int8([3 200]);", "", 1, "does not fit"),
    ("a.txt", "2**255 -19", "", 1, "a sign may"),
    ("a.txt", "2024-01-05", "", 1, "plain numbers"),
    ("a.txt", "2**3**2", "", 1, "parentheses"),
    ("a.txt", "1 << 8 - 1", "", 1, "parentheses"),
    ("a.txt", "2**9/5", "", 1, "remainder"),
    ("a.txt", "7\n9**99999999999", "", 2, "65536 bits"),
    ("a.txt", "(2**60000)**60000", "", 1, "65536 bits"),
    ("a.txt", "{99999999{1}}", "", 1, "replication"),
    ("a.txt", "00:c7:19:5e:\n", "", 1, "`:`"),
    ("a.txt", "16#2B", "", 1, "`16#2B`"),
    ("a.txt", "1 /* 2", "", 1, "never closed"),
    ("a.txt", "1.234567890123456800e+18", "", 1, "dropped digits"),
    ("a.txt", "0,5\n0,25\n", "", 1, "decimal comma"),
    ("a.txt", "[0,5; 1,25]", "--fraction-bits 4", 1, "decimal comma"),
    ("a.csv", "h\n3,5\n1,25\n", "", 2, "decimal commas"),
    ("a.csv", "re,im\n5,7\n9,11\n", "", 2, "several columns"),
    ("a.csv", "NaN\n5\n", "", 1, "`NaN`"),
    ("a.h", "int h[4] = {1, 2, 3};", "", 1, "declared with 4"),
    ("a.h", "int h[] = {1, 2\n -3};", "", 2, "comma is missing"),
    ("a.h", "int h[] = {1,\n#if FAST\n 2,\n#endif\n};", "", 3, "one branch"),
    ("a.v", "assign k[0] = 1;\nassign k[2] = 3;", "", 2, "no element 1"),
    ("a.vhd", "constant K : t := (1, others => 0);", "", 1, "`others`"),
    ("a.mif", "WIDTH=8; DEPTH=2;\nCONTENT BEGIN\n0 : 1;\nEND;", "", 4, "address 1"),
    ("a.mif", "WIDTH=8; DEPTH=1;\nCONTENT BEGIN\n0 : 1FF;\nEND;", "", 3, "8 bits"),
    ("a.fcf", "% Coefficient Format: Hexadecimal\nNumerator:\n3fc8000000000000\n", "", 1, "floats"),
    ("a.coe", "radix=10;\ncoefdata=1;2;3;", "", 2, "semicolon"),
    ("a.coe", "radix=16;\ncoefficient_width=10;\ncoefdata=7fd;", "", 3, "10 bits"),
    ("a.csv", "```csv\ninstance,constants\na,3\n```\n", "", 1, "Markdown fence"),
    ("a.toml", "```toml\ninputs = []\n```\n", "", 1, "Markdown fence"),
    ("a.toml", "version = 1\ninputs\u{a0}= []\n", "", 2, "no-break space"),
    ("a.toml", "inputs = [\u{201c}a\u{201d}]\n", "", 1, "curly quote"),
];

#[test]
fn what_is_not_understood_is_refused_with_its_line_and_the_mend() {
    for (name, text, flags, line, part) in REFUSED {
        let ended = solve(name, text, flags);
        assert_eq!(ended.status, Some(2), "{text}\n{}", ended.out);
        ended.refused(&[&format!("{name}:{line}:"), part]);
    }
}

#[test]
fn a_doubt_or_a_value_that_is_left_out_is_told_and_an_ordinary_list_is_quiet() {
    let wrapped = format!("{0}\n{0}\n123\n", "1234567890".repeat(4));
    let cases = [
        ("a.txt", wrapped.as_str(), "--join"),
        ("a.txt", "11579 20892 10356 24876", "--join"),
        ("a.v", "localparam [15:0] P = {8'h1, 8'h2};", "--join"),
        ("a.txt", "017 -12", "--radix"),
        ("a.mem", "002B\nFF9C\n", "--word-bits"),
        ("a.h", "int gain = 77;\nint h[] = {1, 2};", "passed over `gain`"),
        ("a.txt", "0 5\n1 7\n2 9\n", "left out"),
    ];
    for (name, text, part) in cases {
        assert_holds(&solve(name, text, "").with(0).err, &[part]);
    }
    for text in
        ["101, 11, 1001", "1\n10\n100\n1000000000\n", "463334903173 115833725829 695002354689", "# taps\n[3 -5]"]
    {
        assert_eq!(solve("a.txt", text, "").with(0).err, "");
    }
}

#[test]
fn each_array_is_an_instance_and_a_run_stores_the_constants_as_read() {
    let designs = solve("iir.m", "b = [1 2];\na = [3 5];", "").json()["designs"].take();
    assert_eq!([&designs[0]["instance"], &designs[1]["instance"]], ["iir_b", "iir_a"]);

    let scratch = Scratch::new();
    scratch.write("a.txt", "0010 ff9c");
    scratch.mocked("run a.txt --radix 16 --word-bits 16 -s csd:4 --seeds 1").finish().ok();
    assert_eq!(constants(scratch.run("solve results/resolved.toml --format json")), "16 -100");
}
