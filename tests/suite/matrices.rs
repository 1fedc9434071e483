//! Matrices and filters as they are read, ranked, stored and refused.

use serde_json::Value;

use crate::support::{Finish, Scratch, assert_holds, count, figure, in_project, records, row};

/// The factors of each output, by following the graph.
fn rows_of(design: &Value) -> Vec<Vec<i64>> {
    let inputs = count(design, "inputs") as usize;
    let mut values = Vec::from_iter((0..inputs).map(|own| Vec::from_iter((0..inputs).map(|it| i64::from(it == own)))));
    for node in design["nodes"].as_array().unwrap() {
        let factor = |input: usize| {
            let term = |it: &Value| {
                (it["sign"].as_i64().unwrap() * values[count(it, "node") as usize][input]) << count(it, "shift")
            };
            node["terms"].as_array().unwrap().iter().map(term).sum::<i64>() >> count(node, "right_shift")
        };
        values.push((0..inputs).map(factor).collect());
    }
    let row = |output: &Value| match output["node"].as_u64() {
        Some(node) => values[node as usize].iter().map(|factor| factor << count(output, "shift")).collect(),
        None => vec![0; inputs],
    };
    design["outputs"].as_array().unwrap().iter().map(row).collect()
}

fn npy(kind: &str, is_by_column: bool, shape: &str, data: &[u8]) -> Vec<u8> {
    let order = if is_by_column { "True" } else { "False" };
    let header = format!("{:117}\n", format!("{{'descr': '{kind}', 'fortran_order': {order}, 'shape': {shape}, }}"));
    [b"\x93NUMPY\x01\x00\x76\x00", header.as_bytes(), data].concat()
}

/// Each is the matrix with the rows 3, -5, 7 and 11, 0, -13.
#[rustfmt::skip]
const WRITTEN: &[(&str, &str)] = &[
    ("a.csv", "3,-5,7\n11,0,-13\n"),
    ("a.csv", "r,g,b\r\n3,-5,7\r\n11,0,-13\r\n"),
    ("a.csv", ",0,1,2\n0,3,-5,7\n1,11,0,-13\n"),
    ("a.csv", "out;r;g;b\nluma;3;-5;7\nchroma;11;0;-13\n"),
    ("a.txt", "  3  -5   7\n 11   0 -13\n"),
    ("a.txt", "3.000000e+00 -5.000000e+00 7.000000e+00\n1.100000e+01 0.000000e+00 -1.300000e+01\n"),
    ("a.txt", "[[  3  -5   7]\n [ 11   0 -13]]\n"),
    ("a.txt", "[[3, -5,\n 7], [11,\n 0, -13]]"),
    ("a.md", "| a | b | c |\n| --- | --- | --- |\n| 3 | -5 | 7 |\n| 11 | 0 | -13 |\n"),
    ("a.m", "A = [3 -5 7; 11 0 -13];"),
    ("a.m", "A = [3, -5, ...\n 7\n 11, 0, -13];"),
    ("a.py", "import numpy as np\nW = np.array([[3, -5, 7], [11, 0, -13]], dtype=np.int8)\n"),
    ("a.h", "static const int8_t w[2][3] = {\n {3, -5, 7},\n {11, 0, -13},\n};\n"),
    ("a.rs", "const W: [[i16; 3]; 2] = [[3, -5, 7], [11, 0, -13]];"),
    ("a.sv", "localparam logic signed [7:0] W [2][3] = '{'{3, -5, 7}, '{11, 0, 8'hF3}};"),
    ("a.vhd", "constant W : t := ((3, -5, 7), (11, 0, -13));"),
    ("a.json", "{\"layer\": {\"weights\": [[3, -5, 7], [11, 0, -13]]}}"),
    ("a.yaml", "weights:\n  - [3, -5, 7]\n  - [11, 0, -13]\n"),
    ("a.yaml", "weights:\n- - 3\n  - -5\n  - 7\n- - 11\n  - 0\n  - -13\n"),
    ("a.txt", "# name: A\n# type: matrix\n# rows: 2\n# columns: 3\n 3 -5 7\n 11 0 -13\n"),
];

#[test]
fn each_way_to_write_a_matrix_gives_its_rows() {
    let scratch = Scratch::new();
    let bytes = |values: [i16; 6], write: fn(i16) -> Vec<u8>| values.map(write).concat();
    let (by_row, by_column) = ([3, -5, 7, 11, 0, -13], [3, 11, -5, 0, 7, -13]);
    let arrays = [
        npy("<i2", false, "(2, 3)", &bytes(by_row, |it| it.to_le_bytes().into())),
        npy(">i8", true, "(2, 3)", &bytes(by_column, |it| i64::from(it).to_be_bytes().into())),
        npy("<f4", false, "(2, 3)", &bytes(by_row, |it| f32::from(it).to_le_bytes().into())),
    ];
    let texts = WRITTEN.iter().map(|(name, text)| (*name, text.as_bytes().to_vec()));
    for (name, content) in texts.chain(arrays.map(|array| ("a.npy", array))) {
        scratch.write(name, &content);
        let ended = scratch.run(&format!("solve {name} --matrix -s csd:4 --format json"));
        let shown = format!("{}\n{}", String::from_utf8_lossy(&content), ended.err);
        assert_eq!(ended.status, Some(0), "{shown}");
        assert_eq!(rows_of(&ended.json()["designs"][0]), [[3, -5, 7], [11, 0, -13]], "{shown}");
        assert_holds(&scratch.run(&format!("solve {name} -s csd:4")).err, &["--matrix"]);
    }
}

#[test]
fn an_archive_of_arrays_serves_for_matrices_and_for_lists() {
    let scratch = Scratch::new();
    scratch.write("w.npy", npy("|i1", false, "(2, 2)", &[1, 253, 5, 7]));
    scratch.write("b.npy", npy("|u1", false, "(2,)", &[200, 9]));
    scratch.program("python3", "-m zipfile -c a.npz w.npy b.npy").finish().ok();
    scratch.run("solve a.npz --matrix").refused(&["several arrays", "--name"]);
    let solved = scratch.run("solve a.npz --name w --matrix -s mcm --format json").json();
    assert_eq!(rows_of(&solved["designs"][0]), [[1, -3], [5, 7]]);
    assert_eq!(scratch.solve("a.npz --name b -s mcm")[0]["outputs"][0]["constant"], "200");
}

#[test]
fn what_is_no_matrix_is_refused_with_its_place() {
    let scratch = Scratch::new();
    let files = [
        ("a.csv", &b"1,2,3\n4,5\n"[..], "a.csv:2"),
        ("a.csv", b"1,2,3\n4,,6\n", "a.csv:2"),
        ("a.txt", b"[[1, 2],\n [3]]", "a.txt:2"),
        ("a.txt", b"[[[1, 2], [3, 4]], [[5, 6], [7, 8]]]", "three deep"),
        ("a.csv", b"1,2\n3,about 3\n", "a.csv:2: `about 3` is not one number"),
        ("a.txt", b"[[1, 2], [about 3, 4]]", "`about` is not a number"),
        ("a.m", b"A = [1 2; 3 4]';", "transpose"),
        ("a.m", b"A = [1 2 3].';", "transpose"),
        ("a.txt", b"[1 2; 3 4]'", "transpose"),
        ("a.m", b"B = [1 2; 3 4];\nA = B';", "transpose"),
        ("a.py", b"A = np.array([[1, 2], [3, 4]]).T", "transpose"),
        ("a.h", b"const int w[2][3] = {{1, 2}, {3, 4}};", "a.h:1"),
        ("a.npy", &npy("<i2", false, "(2, 3)", &[0; 7]), "cut off"),
        ("a.npy", &npy("|i1", false, "(2, 2, 2)", &[1; 8]), "3 dimensions"),
        ("a.npy", &npy("<c8", false, "(1, 1)", &[0; 8]), "neither integers nor reals"),
        ("a.npy", &npy("|i1", false, "(4294967296, 4294967296)", &[]), "a.npy"),
    ];
    for (name, content, complaint) in files {
        scratch.write(name, content);
        scratch.run(&format!("solve {name} --matrix")).refused(&[complaint]);
    }
    let flags = [
        ("--matrix --fir", "fir"),
        ("--matrix --input-width 8,8,8", "3"),
        ("--matrix --input-width s8,x8", "x8"),
        ("--matrix --bias 1,2,3", "3 values for 2"),
        ("--matrix --overflow clip", "saturate"),
        ("--matrix -s table", "one input"),
        ("--matrix --format pag", "one input"),
    ];
    for (flags, complaint) in flags {
        scratch.run(&format!("solve '[3, 5; 7, 11]' {flags}")).refused(&[complaint]);
    }
    scratch.write("long.txt", "7\n".repeat(2049));
    scratch.run("solve long.txt --fir").refused(&["2049 taps", "2048"]);
}

#[test]
fn a_short_search_takes_fewer_adders_than_the_peer() {
    let (scratch, folder) = (Scratch::new(), in_project("benchmarks"));
    let peers = records(&std::fs::read_to_string(folder.join("peer_matrices.csv")).unwrap());
    for name in ["random8_8x8_a", "hevc_dct8", "dot16_1x16", "sparse4_16x16", "rotation16"] {
        let path = folder.join(format!("matrices/{name}.csv"));
        let solve = format!("solve '{}' --matrix -s search,objective=adders,effort=0.03 --format json", path.display());
        let design = &scratch.run(&solve).json()["designs"][0];
        let entries = |line: &str| Vec::from_iter(line.split(',').map(|entry| entry.parse::<i64>().unwrap()));
        assert_eq!(rows_of(design), Vec::from_iter(std::fs::read_to_string(&path).unwrap().lines().map(entries)));
        let peer = peers.iter().find(|peer| peer["instance"] == name).unwrap();
        assert!((count(design, "adders") as f64) < figure(peer, "adders"), "{name}: {}", design["adders"]);
        assert_eq!(&scratch.run(&format!("{solve} --jobs 1")).json()["designs"][0], design);
    }
}

#[test]
fn a_filter_uses_its_symmetry_and_its_zero_taps() {
    let scratch = Scratch::new();
    let adders = |taps: &str| {
        let solve = format!("solve {taps} --fir -s search,objective=adders --format json");
        count(&scratch.run(&solve).json()["designs"][0], "adders")
    };
    // Four adders join five taps, and 45 takes two.
    assert_eq!([adders("45,0,-45,0,1,0,-45,0,45"), adders("1,0,0,0,1")], [6, 1]);
}

const EXPERIMENT: &str = r#"
instances = [
  { name = "mix", constants = [[3, -5], [7, 9]], matrix = true, input-width = "s4,u3", bias = "1,-2" },
  { name = "smooth", constants = [3, 5, 3], fir = true, input-width = 4 },
]
outside = [
  { name = "theirs", instance = "mix", files = ["mix.v"], inputs = ["a", "b"], outputs = ["p", "q"] },
  { name = "swapped", instance = "mix", files = ["mix.v"], inputs = ["a", "b"], outputs = ["q", "p"] },
  { name = "direct", instance = "smooth", files = ["smooth.v"], latency = 1 },
  { name = "late", instance = "smooth", files = ["smooth.v"], latency = 2 },
]
"#;
const MIX: &str = "module mix(input signed [3:0] a, input [2:0] b, output signed [7:0] p, q);
  wire signed [3:0] c = b; assign p = 3 * a - 5 * c + 1, q = 7 * a + 9 * c - 2; endmodule";
const SMOOTH: &str = "module smooth(input clk, input [3:0] x, output reg [7:0] y0);
  reg [3:0] a = 0, b = 0; always @(posedge clk) begin a <= x; b <= a; y0 <= 3 * (x + b) + 5 * a; end endmodule";

#[test]
fn both_jobs_are_routed_and_ranked_beside_outside_designs() {
    let scratch = Scratch::new();
    [("e.toml", EXPERIMENT), ("mix.v", MIX), ("smooth.v", SMOOTH)]
        .iter()
        .for_each(|(name, it)| scratch.write(name, it));
    scratch.run("run e.toml -s search -s multiplier --target ice40:hx1k --seeds 1 --step 100").with(1);
    let rows = scratch.table("results/results.csv");
    for (instance, job, right, wrong) in [("mix", "matrix", "theirs", "swapped"), ("smooth", "fir", "direct", "late")] {
        let rows = Vec::from_iter(rows.iter().filter(|row| row["instance"] == instance).cloned());
        for own in ["search", "multiplier", right].map(|strategy| row(&rows, strategy)) {
            assert!(own["job"] == job && own["verified"] == "true" && figure(own, "rank_luts") >= 1.0, "{own:?}");
            assert!(figure(own, "netlist_samples") >= 100.0 && figure(own, "fmax_mhz") > 50.0, "{own:?}");
        }
        assert_eq!([&row(&rows, "search")["proof"], &row(&rows, wrong)["status"]], ["proved", "failed"]);
    }
    assert_holds(&scratch.read("results/report.md"), &["matrix", "fir"]);
}

#[test]
fn the_kind_of_job_is_a_rows_identity_and_is_stored() {
    let scratch = Scratch::new();
    let run = |arguments: &str| scratch.mocked(&format!("run {arguments} -s mcm --seeds 1")).finish().ok();
    run("'[3, 5; 7, 11]' -o products");
    for (name, flags) in [("matrix", "--matrix --input-width s5,u7 --bias=-3"), ("fir", "--fir --overflow relu")] {
        run(&format!("'[3, 5{} 7, 11]' {flags} -o {name}", if name == "fir" { ',' } else { ';' }));
        run(&format!("{name}/resolved.toml -o again"));
        assert_eq!(scratch.run(&format!("compare {name} again")).ok(), "");
        assert_holds(&scratch.run(&format!("compare products {name}")).with(1).out, &["is missing", "is new"]);
    }
}
