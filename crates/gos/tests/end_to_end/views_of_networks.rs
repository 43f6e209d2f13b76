//! `gos show` and `gos explore` on networks.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::support::Sandbox;
use crate::views::{rows, show, texts};

const NETWORK: &str = "\
input keys: u8 /* </pre><script> */
output answers: {data: u16, last: bool}
setting bias: u16
channel request: u8 depth 500
channel reply: u16
share mul(a: u16, b: u16): u16 = a * b
process server = let key = receive(request) as u16 in send(reply, mul(mul(key, key), bias))
process client =
  send(request, receive(keys));
  send(answers, {data = receive(reply) + /* <b>&\" */ 1, last = true})
";

#[test]
fn the_diagram_has_the_buffers_and_figures_of_the_report() {
    let sandbox = Sandbox::new(&[("design.pia", NETWORK)]);
    sandbox.gos("build design.pia -o top.v --report top.json").succeeds();
    let report: Value = serde_json::from_str(&sandbox.read("top.json")).unwrap();
    let svg = show(NETWORK, "a<b>&.svg");
    let held = format!("holds {} items in block RAM", report["streams"][2]["buffer"]["capacity"]);
    assert_eq!(texts(&svg, "channel")[0], ["channel request: u8", &held]);
    assert_eq!(texts(&svg, "input"), [["input keys: u8", "no buffer"]]);
    assert_eq!(
        texts(&svg, "output")[0][0],
        format!("output answers: {}", report["streams"][1]["type"].as_str().unwrap())
    );
    let figures = format!("II 2, depth {}", report["processes"][0]["depth"]);
    assert_eq!(texts(&svg, "process")[0], ["process server", &figures]);
    assert!(svg.contains("setting bias: u16") && !svg.contains("<b>"));

    // The processes are 0 and 1, and the streams follow.
    let picture = roxmltree::Document::parse(&svg).unwrap();
    let wires = Vec::from_iter(picture.descendants().filter_map(|node| node.attribute("data-parts")));
    assert_eq!(wires, ["2 1", "1 3", "1 4", "4 0", "0 5", "5 1"]);
}

#[test]
fn each_process_has_a_schedule_with_the_transfers_of_each_head() {
    let svg = show(NETWORK, "top.svg");
    let timelines = texts(&svg, "timeline");
    let streams = |texts: &Vec<String>| {
        let ports = texts.windows(2).filter(|pair| ["in", "out"].contains(&&*pair[0]));
        ports.fold(texts[0].clone(), |line, pair| format!("{line}, {}", pair.join(" ")))
    };
    let expected = [
        "Each pass: II 2, in request, out reply",
        "From start: II 1, in keys, in reply, out request, out answers",
        "From receive reply, in reply, out answers",
    ];
    assert_eq!(Vec::from_iter(timelines.iter().map(streams)), expected);
    assert!(rows(&svg).contains(&("δ mul ×2".into(), true)));
    assert!(svg.contains("href=\"#process-1\"") && svg.contains("id=\"process-1\""));
}

#[test]
fn no_two_processes_share_a_number_in_the_page_or_a_node_in_the_graph() {
    let page = show(NETWORK, "top.html");
    assert!(page.contains("Circuit of client") && !page.contains("<b>") && !page.contains("</pre><script>"));
    let numbers = |section: &str| {
        let text =
            page.split(&format!("<section id=\"{section}\">")).nth(1).unwrap().split("</section>").next();
        Vec::from_iter(text.unwrap().split("data-part=\"").skip(1).filter_map(|rest| rest.split('"').next()))
    };
    let boxes = [numbers("network"), numbers("circuit")].concat();
    assert_eq!(BTreeSet::from_iter(&boxes).len(), boxes.len());
    assert!(numbers("timeline").iter().all(|row| numbers("circuit").contains(row)));
    assert!(page.contains("<span data-parts=\"4\">request</span>"), "{page}");

    let dot = show(NETWORK, "top.dot");
    let nodes =
        dot.lines().filter(|line| !line.contains(" -> ")).filter_map(|line| line.split_once(" [label="));
    let nodes = Vec::from_iter(nodes.map(|(name, _)| name));
    assert_eq!(BTreeSet::from_iter(&nodes).len(), nodes.len());
    assert!(
        dot.contains("p1 -> s2;\n  s2 -> p0;")
            && dot.contains("block RAM")
            && dot.contains("cluster_p1_controller")
    );
}

#[test]
fn explore_counts_the_buffers_of_a_network() {
    let design = "const DEPTH = 1
        input a: u8
        output b: u8
        channel c: u8 depth DEPTH
        process one = send(c, receive(a))
        process two = send(b, receive(c))";
    let sandbox = Sandbox::new(&[("design.pia", design)]);
    let point = |flags: &str| {
        let found = sandbox.gos(&format!("explore design.pia --clock 100 --json {flags}")).succeeds();
        serde_json::from_str::<Value>(&found).unwrap()["points"][0].clone()
    };
    let luts = |point: &Value| point["luts"].as_u64().unwrap();
    let (shallow, deep, synthesized) = (point(""), point("--set DEPTH=60"), point("--set DEPTH=60 --synth"));
    assert!(luts(&deep) > 2 * luts(&shallow), "{shallow} {deep}");
    assert!((luts(&deep) / 2..luts(&deep) * 2).contains(&luts(&synthesized)), "{deep} {synthesized}");
}

#[test]
fn explore_compares_a_network_by_its_longest_step() {
    let sandbox = Sandbox::new(&[("design.pia", NETWORK)]);
    let table = sandbox.gos("explore design.pia --clock 50,2000 -o plot.svg").succeeds();
    let lines = Vec::from_iter(table.lines().map(|line| Vec::from_iter(line.split_whitespace().take(2))));
    assert_eq!(lines[..2], [["Msteps/s", "II"], ["25.0", "2"]]);
    assert!(!table.contains("2000") && sandbox.read("plot.svg").contains("million steps"), "{table}");
    sandbox.gos("explore design.pia --clock 2000").fails(1, &["no build meets", "unlikely to reach"]);
}
