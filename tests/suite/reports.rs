//! The reports: under pdfLaTeX, in Chromium, and with names that try to be more than text.

use crate::support::{Finish, Scratch, assert_holds, row};

const NAME: &str = r"=1+1 <i>50%</i> [x] $y/z \ {é}_#&~^| 名";

fn with_awkward_name() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("my suite.csv", format!("instance,constants\n{NAME},2795 45\n"));
    let strategies = "-s chunk:4 -s csd:4 -s sat:4 -s search -s multiplier -s mcm";
    let mut command = scratch.mocked(&format!("run 'my suite.csv' {strategies} -o 'out put'"));
    command.env("STAND_IN_HOOK", "case $PWD in */mcm-*) echo 'ERROR: <b>no</b>'; exit 1 ;; esac").finish().with(1);
    scratch
}

/// What `script` returns in the loaded page.
fn in_browser(scratch: &Scratch, folder: &str, script: &str) -> String {
    let probe =
        format!("<script>document.body.textContent = 'FOUND ' + encodeURIComponent((() => {{ {script} }})())</script>");
    scratch.write(&format!("{folder}/probe.html"), scratch.read(&format!("{folder}/report.html")) + &probe);
    let quiet = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
        --disable-component-update --disable-sync --user-data-dir=profile --dump-dom";
    let mut browser = scratch.program("chromium", quiet);
    // Chromium refuses to start its sandbox as root.
    browser.args((scratch.program("id", "-u").finish().ok().trim() == "0").then_some("--no-sandbox"));
    let page = browser.arg(scratch.path(&format!("{folder}/probe.html"))).finish().ok();
    let found = page.split_once("<body>FOUND ").expect("the probe ran").1.split('<').next().unwrap();
    let unquote = "import sys, urllib.parse as u; print(u.unquote(sys.argv[1]), end='')";
    scratch.program("python3", "-c").args([unquote, found.trim()]).finish().ok()
}

#[test]
fn a_name_stays_text_in_tables_and_latex() {
    let scratch = with_awkward_name();
    assert_eq!(scratch.table("out put/results.csv")[0]["instance"], format!("'{NAME}"));
    assert_eq!(scratch.run("compare 'out put' 'out put/results.csv'").ok(), "");
    assert_holds(&scratch.read("out put/report.md"), &[r"=1+1 &lt;i&gt;50%&lt;/i&gt; \[x\] \$y/z", "[log](designs/"]);
    assert_holds(&scratch.read("out put/report.tex"), &[r"\toprule", r"\textbf{", "(1/1)", r"\begin{picture}"]);
    scratch.program("pdflatex", "-halt-on-error -interaction=nonstopmode 'out put/report.tex'").finish().ok();
}

#[test]
fn all_three_formats_print_the_same_sections_and_figures() {
    let scratch = Scratch::new();
    let rows = "a,chunk:4,ecp5,20,100,50,50,90,proved,true,ok\na,x,ecp5,15,120,60,80,150,sampled,true,ok\n\
        a,y,ecp5,10,130,70,70,130,proved,true,ok\nb,chunk:4,ecp5,10,9,9,9,9,proved,true,ok\nb,x,ecp5,9,9,9,9,9,,false,failed";
    let titles = "instance,strategy,target,adders,luts,ffs,fmax_mhz,estimated_luts,proof,verified,status";
    scratch.write("r/results.csv", format!("{titles}\n{rows}\n"));
    scratch.run("report r").ok();
    let sections =
        ["Best designs", "Failures", "Area against clock", "Proofs", "Estimates against measurements", "Adders saved"];
    for format in ["md", "tex", "html"] {
        assert_holds(
            &scratch.read(&format!("r/report.{format}")),
            &[&sections[..], &["+3.8", "-10.0", "25.0"]].concat(),
        );
    }
    let markdown = scratch.read("r/report.md");
    assert_holds(&markdown, &["| a | ecp5 | 50.00 | chunk:4 | 100 | 50 |\n| a | ecp5 | 80.00 | x | 120 | 60 |\n| b |"]);
    assert_holds(
        &markdown,
        &["| proved | 3 |", "| sampled | 1 |", "| wrong | 1 |", "| ecp5 | LUTs | 4 | +3.8% | -10.0% | +25.0% |"],
    );
}

#[test]
fn the_page_leads_with_the_answer_and_links_failures_to_their_logs() {
    let scratch = with_awkward_name();
    scratch.run("report 'out put' -o elsewhere").ok();
    let script = "const all = it => [...document.querySelectorAll(it)];
        return [all('h2')[0].textContent, all('td')[0].textContent, all('i, [src], link').length, all('svg').length,
                all('a')[0].getAttribute('href')].join('\\n')";
    let found = in_browser(&scratch, "elsewhere", script);
    let found: Vec<_> = found.lines().collect();
    assert_eq!(found[..4], ["Best designs", NAME, "0", "9"]);
    assert_holds(&scratch.read(&format!("elsewhere/{}", found[4].replace("%20", " "))), &["ERROR: <b>no</b>"]);
}

#[test]
fn two_thousand_rows_sort_and_filter() {
    let scratch = Scratch::new();
    let line = |index: u32| {
        format!("i{},csd:{},ecp5,{},{}.5,ok\n", index / 8, index % 8, 1 + index * 7 % 2003, 50 + index % 90)
    };
    let rows: String = (0..2000).map(line).collect();
    scratch.write("many/results.csv", format!("instance,strategy,target,luts,fmax_mhz,status\n{rows}"));
    scratch.run("report many").ok();
    assert!(scratch.read("many/report.html").len() < 1_000_000);
    let script = "const section = [...document.querySelectorAll('section')].find(it => it.querySelector('h2').textContent == 'Designs');
        const header = [...section.querySelectorAll('th')].find(it => it.textContent == 'LUTs');
        const rows = () => [...section.querySelectorAll('tbody tr')];
        const first = () => rows().slice(0, 2).map(row => row.cells[header.cellIndex].textContent);
        header.click(); const least = first(); header.click();
        const filter = section.querySelector('input'); filter.value = 'i249'; filter.dispatchEvent(new Event('input'));
        return [rows().length, least, first(), rows().filter(row => !row.hidden).length]";
    assert_eq!(in_browser(&scratch, "many", script), "2000,1,2,2003,2002,8");
}

#[test]
fn stored_results_are_ranked_anew_and_give_a_history_with_no_tool() {
    let scratch = Scratch::new();
    scratch.mocked("run 2795 -s chunk:3 -s csd:4 -s multiplier -o monday").finish().ok();
    scratch.mocked("run 2795 7 -s chunk:3 -s csd:4 -o tuesday").finish().ok();
    let (calls, stored) = (scratch.calls(), scratch.read("monday/results.csv"));
    let first = |column: &str| {
        scratch.run(&format!("report monday --rank-by {column}")).ok().lines().nth(1).unwrap().to_string()
    };
    assert_holds(&first("luts"), &["multiplier"]);
    assert!(!first("adders").contains("multiplier"));
    scratch.run("report monday --baseline nothing").refused(&["`nothing`", "csd:4"]);

    scratch.run("report tuesday monday --baseline chunk:3 -o week").ok();
    let [old, new] =
        ["monday", "tuesday"].map(|day| row(&scratch.table(&format!("{day}/results.csv")), "csd:4")["luts"].clone());
    assert_holds(
        &scratch.read("week/report.md"),
        &["| monday | tuesday |", &format!("| csd:4 | ecp5 | LUTs | {old} | {new} |")],
    );
    assert_eq!((scratch.calls(), scratch.read("monday/results.csv")), (calls, stored));
}

#[test]
fn completions_and_examples_exist() {
    let scratch = Scratch::new();
    scratch.program("bash", "-n").fed(scratch.run("completions bash").ok().as_bytes()).ok();
    for command in ["solve", "emit", "run", "report", "compare", "scrape", "explore", "tools", "cache", "completions"] {
        assert_holds(&scratch.run(&format!("{command} --help")).ok(), &["Example", &format!("  shiftadd {command}")]);
    }
}
