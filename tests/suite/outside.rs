//! Other people's designs, and the text forms of a graph.

use crate::support::{Finish, Scratch, assert_holds, count, row};

const PAG: &str =
    "{{'A',[5],1,[1],0,0,[1],0,2},{'R',[1],1,[1],0},{'A',[123],2,[1],1,7,[-5],1,0},{'O',[123],2,[123],2,0}}";

fn experiment(scratch: &Scratch, constants: &str, designs: &[(&str, &str)]) {
    let listed: String = designs.iter().map(|(name, keys)| format!("[[outside]]\nname = '{name}'\n{keys}\n")).collect();
    scratch.write("e.toml", format!("[[instances]]\nname = 'a'\nconstants = '{constants}'\n{listed}"));
}

#[test]
fn they_are_verified_and_ranked_with_the_rest() {
    let scratch = Scratch::new();
    let module = |factor| {
        format!(
            "module m(input c, input [15:0] a, output reg [39:0] p); always @(posedge c) p <= a * {factor}; endmodule"
        )
    };
    scratch.write("right.v", module(123));
    scratch.write("wrong.v", module(121));
    scratch.write("right.pag", PAG);
    scratch.write("wrong.pag", PAG.replace("1,7,", "1,6,"));
    scratch.write("other.json", scratch.run("solve 121 --format json").ok());
    scratch.run("emit 123 -o ours.v").ok();
    let ports = |file: &str, latency| {
        format!("files = ['{file}']\ntop = 'm'\nclock = 'c'\ninput = 'a'\noutputs = ['p']\nlatency = {latency}")
    };
    let right = [
        ("module", &*ports("right.v", 1)),
        ("pag", "graph = 'right.pag'"),
        ("ours", "files = ['ours.v']\ntop = 'shiftadd'\nlatency = 2"),
    ];
    let wrong = [
        ("product", &*ports("wrong.v", 1)),
        ("late", &ports("right.v", 2)),
        ("sum", "graph = 'wrong.pag'"),
        ("other", "graph = 'other.json'"),
    ];
    experiment(&scratch, "123", &[&right[..], &wrong].concat());
    // Under the system's Yosys, and the pinned one.
    for mut command in
        [scratch.command("run e.toml -s mcm --target xilinx"), scratch.bare("run e.toml -s mcm --target xilinx")]
    {
        command.finish().with(1);
        let rows = scratch.table("results/results.csv");
        assert!(right.iter().all(|(name, _)| !row(&rows, name)["rank_luts"].is_empty()), "{rows:?}");
        assert!(
            wrong.iter().all(|(name, _)| row(&rows, name)["status"] == "failed" && row(&rows, name)["luts"].is_empty())
        );
        assert_holds(&row(&rows, "product")["message"], &["wrong product"]);
        assert_eq!([&row(&rows, "pag")["adders"], &row(&rows, "module")["latency"]], ["2", "3"]);
    }
}

#[test]
fn both_text_forms_come_back() {
    let scratch = Scratch::new();
    let constants = "39757 0 -14 0xfedcba9876543210fedcba987 1";
    experiment(&scratch, constants, &[("pag", "graph = 'g.pag'"), ("json", "graph = 'g.json'")]);
    for format in ["pag", "json"] {
        scratch.write(&format!("g.{format}"), scratch.run(&format!("solve {constants} -s mcm --format {format}")).ok());
    }
    let designs = scratch.solve("e.toml -s mcm");
    assert!(count(&designs[1], "adders").abs_diff(count(&designs[0], "adders")) <= 1);
    assert_eq!(designs[2]["nodes"], designs[0]["nodes"]);

    experiment(&scratch, "39757", &[("pag", "graph = 'g.pag'")]);
    scratch.write("g.pag", scratch.run("solve 39757 -s mcm,mcm=exact --format pag").ok());
    assert_holds(&scratch.read("g.pag"), &[",-"]);
    assert_eq!(count(&scratch.solve("e.toml -s mcm")[1], "adders"), 4);
}

#[test]
fn graphviz_draws_the_graph() {
    let scratch = Scratch::new();
    scratch.write("s.csv", "instance,constants\n\"a \"\"b\\\",45 0 -7\n");
    let dot = scratch.run("solve s.csv -s csd:4 --format dot").ok();
    assert_holds(&scratch.program("dot", "-Tsvg").fed(dot.as_bytes()).ok(), &["a &quot;b\\ csd:4", "y0 = 45"]);
}

#[test]
fn a_bad_listing_is_refused_with_its_place() {
    let scratch = Scratch::new();
    scratch.write("cut.pag", &PAG[..40]);
    let cases = [
        ("top = 'm'", "e.toml:4"),
        ("graph = 'cut.pag'", "cut.pag"),
        ("files = ['cut.pag']\ntop = 'a b'", "not a Verilog name"),
    ];
    for (keys, complaint) in cases {
        experiment(&scratch, "123", &[("theirs", keys)]);
        scratch.run("solve e.toml").refused(&[complaint]);
    }
}

#[test]
fn flopocos_forms_are_read_and_what_it_refuses_is_not_written_unsaid() {
    let scratch = Scratch::new();
    let graphs = [
        ("5", 1, "\"{{'A',[5],1,[1],0,2,[1],0,0,[0],0,0}}\""),
        ("45", 2, "flopoco X graph=\"{{'A',[45],-,[9],-,2,[9],-,0},{'A',[9],-,[1],-,3,[1],-,0}}\" wIn=8"),
        ("-73", 3, "{{'A',[-73],1,[-1],0,6,[-1],0,3,[-1],0,0}}"),
        ("55", 2, "pipelined_adder_graph={{'A',[55],1,[-1],0,3,[-1],0,0,[1],0,6}};"),
        ("4", 0, "{{'A',[4],1,[1],0,2,[0],0,0},{'O',[0],1,[0],1,0}}"),
    ];
    for (constant, adders, text) in graphs {
        scratch.write("g.pag", text);
        experiment(&scratch, constant, &[("pag", "graph = 'g.pag'")]);
        assert_eq!(scratch.solve("e.toml").last().unwrap()["adders"], adders, "{text}");
    }
    assert_eq!(scratch.run("solve 5 5 10 --format pag").ok().matches("'O'").count(), 2);
    for (constant, remark) in [("0", "empty graph"), ("9223372036854775809", "2^63")] {
        assert_holds(&scratch.run(&format!("solve {constant} --format pag")).with(0).err, &[remark]);
    }
}
