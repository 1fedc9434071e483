//! Constants as people save them.

use crate::support::{Ended, Finish, Scratch, assert_holds};

pub fn solve(name: &str, content: impl AsRef<[u8]>, flags: &str) -> Ended {
    let scratch = Scratch::new();
    scratch.write(name, content);
    scratch.run(&format!("solve {name} -s csd:4 --format json {flags}"))
}

pub fn constants(ended: Ended) -> String {
    let outputs = ended.json()["designs"][0]["outputs"].take();
    outputs.as_array().unwrap().iter().map(|output| output["constant"].as_str().unwrap()).collect::<Vec<_>>().join(" ")
}

#[test]
fn every_spelling_gives_the_same_constants() {
    let files = [
        ("a.txt", "1195\n-13\n7"),
        ("a.txt", "0X4aB, \u{2212}0b1101; +7"),
        ("a.txt", "12'h4_AB\t8'shF3 'd7"),
        ("a.m", "% taps\nh = [1_195 -13 ...\n 7];"),
        ("a.py", "h = np.array([1195,-13,7])  # taps"),
        ("a.h", "{1195, -13, 7}"),
        ("a.vlc", "0x4AB\n-0xD\n0x7\n"),
        ("a.vlc", "4ab\n-d\n7\n"),
        ("a.coe", "; taps\nradix=10;\ncoefdata=\n1195,-13,\n; middle\n7;\n"),
        ("a.coe", "Radix = 16; Coefficient_Width = 12;\nCoefData = 4AB, FF3, 007;"),
        ("a.csv", "Filters\n\nNote;CONSTANTS;Instance\n;;\nx;1195 -13 7;a\n"),
        ("a.toml", "[[instances]]\nname = 'a'\nconstants = [0x4ab, -13, '7']"),
    ];
    for (name, text) in files {
        assert_eq!(constants(solve(name, text, "")), "1195 -13 7", "{text}");
    }
    assert_eq!(constants(Scratch::new().command("solve - -s csd:4 --format json").fed(b"1195 -13 7")), "1195 -13 7");
}

#[test]
fn every_encoding_and_line_end_does() {
    let text = "# caf\u{e9}\n1195\n\u{2013}13\n7\n";
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
    let saved = [
        format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        b"# caf\xe9\n1195\n\x9613\n7\n".to_vec(),
    ];
    for bytes in saved {
        assert_eq!(constants(solve("a.txt", bytes, "")), "1195 -13 7");
    }
}

#[test]
fn reals_are_rounded_from_their_text() {
    // By Python's fractions: round(Fraction("0.1") * 2**80). A float gives 120892581961462924181504.
    let ended = solve("a.txt", "0.1 -2.5e-1 3", "--fraction-bits 80");
    assert_holds(&ended.err, &["largest rounding error is 0.4000 * 2^-80"]);
    assert_eq!(constants(ended), "120892581961462917470618 -302231454903657293676544 3626777458843887524118528");
}

#[test]
fn what_is_ambiguous_is_refused_with_its_line() {
    let cases = [
        ("7\n4.63335E+11", "dropped digits"),
        ("7\n0.5", "--fraction-bits"),
        ("7\n1,234,567", "thousands"),
        ("7\n1.234.567", "thousands"),
        ("[7\n]]", "brackets"),
        ("radix=10;\ncoefdata=1,x;", "`x`"),
    ];
    for (text, cause) in cases {
        solve("a.txt", text, "").refused(&["a.txt:2", cause]);
    }
    solve("a.csv", "instance,constants\na,1\na,2", "").refused(&["a.csv:3", "second instance", "a.csv:2"]);
}

#[test]
fn limits_are_kept() {
    solve("a.txt", format!("0x1{}", "0".repeat(16_384)), "").refused(&["a.txt:1", "65536 bits"]);
    solve("a.txt", "1e999999999", "--fraction-bits 4").refused(&["out of range"]);
    solve("a.txt", "99999999999'h1", "").refused(&["65536 bits"]);
    solve("a.txt", "1\n".repeat(10_001), "").refused(&["a.txt:10001", "10000 constants"]);
    let scratch = Scratch::new();
    std::fs::File::create(scratch.path("big")).unwrap().set_len(65 << 20).unwrap();
    scratch.run("solve big").refused(&["64 MB"]);
}

#[test]
fn an_instance_of_too_many_bits_is_refused_before_any_work() {
    let scratch = Scratch::new();
    scratch.write("many.txt", format!("0x{}\n", "d".repeat(1024)).repeat(1_000));
    for command in ["solve", "emit", "run"] {
        scratch.run(&format!("{command} many.txt")).refused(&["many.txt", "limit is 3000000", "--max-total-bits"]);
    }
    scratch.run("solve 255 255 --max-total-bits 15").refused(&["16 bits"]);
    scratch.run("solve 255 255 --max-total-bits 16").ok();
}
