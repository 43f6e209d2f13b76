//! `gos show` and `gos explore`.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::support::{Sandbox, repository};

const FILTER: &str = "\
state past: s16 = 0 /* </pre><script>document.title = 'broken'</script> */
share mul(a: s16, b: s16): s32 = (a as s32) * (b as s32)
def main(x: s16): s32 =
  let before = !past in
  past := x;
  mul(x, 3) + /* <b>&\"\u{1} */ mul(before, x)
";

const DOT: &str = "def main(a: [s16; 4], b: [s16; 4]): s32 =
  reduce(fun(x, y) => x + y, [for i in 0..4 => (a[i] as s32) * (b[i] as s32)])";

pub fn show(design: &str, file: &str) -> String {
    let sandbox = Sandbox::new(&[("design.pia", design)]);
    sandbox.gos(&format!("show design.pia -o {file}")).succeeds();
    sandbox.read(file)
}

/// The text of each row of a timeline, and whether it is marked as the limit. The SVG must be well formed.
pub fn rows(svg: &str) -> Vec<(String, bool)> {
    let picture = roxmltree::Document::parse(svg).unwrap();
    let rows = picture.descendants().filter(|node| node.has_attribute("data-part"));
    let row = |row: roxmltree::Node| {
        let texts: Vec<&str> =
            row.children().filter(|node| node.has_tag_name("text")).filter_map(|node| node.text()).collect();
        (texts.join(" "), row.children().any(|node| node.attribute("fill") == Some("#ffe3e0")))
    };
    rows.map(row).collect()
}

#[test]
fn the_timeline_has_a_row_for_each_part_and_marks_the_limit() {
    let rows = rows(&show(FILTER, "filter.svg"));
    let expected = [
        ("in x", false),
        ("state past", false),
        ("δ mul ×2", true),
        ("add mul(x, 3) + /* <b>", false),
        ("out result", false),
    ];
    assert_eq!(rows.len(), expected.len(), "{rows:?}");
    for ((text, marked), (start, limit)) in rows.iter().zip(expected) {
        assert!(text.starts_with(start) && *marked == limit, "{rows:?}");
    }
}

#[test]
fn a_loop_is_marked_with_its_operations() {
    let rows = rows(&show("state s: u16 = 3\ndef main(x: u16) = s := !s * !s * x; (x + 1, !s)", "loop.svg"));
    let marked: Vec<&str> = rows.iter().filter(|row| row.1).map(|row| &*row.0).collect();
    assert!(marked.contains(&"state s") && marked.iter().any(|row| row.contains("!s * !s")), "{rows:?}");
    assert!(rows.contains(&("add x + 1".into(), false)), "{rows:?}");
}

#[test]
fn work_of_the_library_is_shown_at_the_call_that_asked_for_it() {
    let design = "import \"std\"\ndef main(x: [u8; 2], y: u8) = let most = max(sum(x), y ^ 5) in most";
    let labels: Vec<String> = rows(&show(design, "std.svg")).into_iter().map(|row| row.0).collect();
    let mut operations: Vec<&str> =
        labels.iter().map(|label| &**label).filter(|label| label.contains('(')).collect();
    operations.sort_unstable();
    assert_eq!(operations, ["add sum(x)", "less max(sum(x), y ^ 5)", "select most = max(sum(x), y ^ 5)"]);
    assert!(!show(design, "std.html").contains("&#60;std"));
}

#[test]
fn an_extern_is_drawn_from_its_call_to_its_answer_under_its_own_name() {
    let svg = show("extern pair(a: u8): u8 latency 4 interval 2\ndef main(x: u8) = pair(x)", "pair.svg");
    assert!(rows(&svg).contains(&("extern pair".into(), true)) && svg.contains(">pair: II 2"), "{svg}");
    let picture = roxmltree::Document::parse(&svg).unwrap();
    let trail = picture.descendants().find(|node| node.attribute("class") == Some("trail")).unwrap();
    let ends: Vec<f64> =
        trail.attribute("d").unwrap().split(['M', ' ', 'H', 'v']).filter_map(|at| at.parse().ok()).collect();
    // From the end of the interval to the middle of the fifth cycle, at 56 pixels a cycle, less the gaps.
    assert_eq!((ends[2] - ends[0]).round(), 2.5 * 56.0 - 2.0);
}

#[test]
fn a_title_is_the_name_of_the_file_as_text() {
    let svg = show(DOT, "a<long>&.svg");
    let picture = roxmltree::Document::parse(&svg).unwrap();
    assert!(
        picture.descendants().filter_map(|node| node.text()).any(|text| text.starts_with("a<long>&: II 1"))
    );
}

#[test]
fn the_timeline_of_sha256_fits_a_screen() {
    let svg = show(&std::fs::read_to_string(repository("examples/sha256.pia")).unwrap(), "sha.svg");
    assert!((5..48).contains(&rows(&svg).len()) && svg.len() < 400_000);
}

#[test]
fn the_graph_shows_the_router() {
    let dot = show("share f(a: u16): u16 = a * a * a * a\ndef main(x: u16) = f(x) ^ f(~x)", "graph.dot");
    assert!(dot.starts_with("digraph \"graph\"") && dot.contains("δ router: tags of 2 clients"), "{dot}");
    let is_dashed = |port: &str| {
        let line = dot.lines().find(|line| line.contains(&format!("[label=\"{port}\\n["))).expect(&dot);
        let edge = format!("  {} -> ", line.split_whitespace().next().unwrap());
        dot.lines().find(|line| line.starts_with(&edge)).unwrap().contains("dashed")
    };
    assert!(is_dashed("in_valid") && !is_dashed("x"), "{dot}");
}

/// The texts inside each element of a class.
pub fn texts(svg: &str, class: &str) -> Vec<Vec<String>> {
    let picture = roxmltree::Document::parse(svg).unwrap();
    let inside = |group: roxmltree::Node| {
        let texts = group.descendants().filter(|node| node.has_tag_name("text"));
        texts.filter_map(|node| node.text().map(String::from)).collect()
    };
    picture.descendants().filter(|node| node.attribute("class") == Some(class)).map(inside).collect()
}

fn squares(trips: u64) -> String {
    format!("def main(x: u32): u32 = let z = share for i in 0..{trips} with y = x + 1 do y * y in z - x")
}

#[test]
fn a_design_with_a_loop_has_the_figures_of_its_report_and_only_its_own_ports() {
    let sandbox = Sandbox::new(&[("design.pia", &squares(100))]);
    sandbox.gos("build design.pia -o top.v --report top.json").succeeds();
    let report: Value = serde_json::from_str(&sandbox.read("top.json")).unwrap();
    let (ii, depth) = (&report["loops"][0]["ii"], &report["loops"][0]["depth"]);
    for file in ["top.svg", "top.html", "top.dot"] {
        sandbox.gos(&format!("show design.pia -o {file}")).succeeds();
        let picture = sandbox.read(file);
        for expected in [
            format!(": II {}, latency {}", report["ii"], report["latency"]),
            format!(
                "design.pia:1: II {ii}, depth {depth}, 100 iterations; the II is set by the loop through y"
            ),
            format!("loop 1: {ii}"),
        ] {
            assert!(picture.contains(&expected), "no {expected:?} in:\n{picture}");
        }
    }
    let rows = rows(&sandbox.read("top.svg"));
    let ports =
        rows.iter().map(|row| &*row.0).filter(|row| row.starts_with("in ") || row.starts_with("out "));
    assert_eq!(Vec::from_iter(ports), ["in x", "out result"]);
    assert!(rows.contains(&("reg y".into(), true)) && rows.contains(&("reg i".into(), false)), "{rows:?}");
}

#[test]
fn work_is_drawn_before_in_or_after_its_loop() {
    let timelines = texts(&show(&squares(100), "top.svg"), "timeline");
    let has = |work: &str| Vec::from_iter(timelines.iter().map(|texts| texts.join("\n").contains(work)));
    assert_eq!(has("x + 1"), [true, false, false]);
    assert_eq!(has("y * y"), [false, true, false]);
    assert_eq!(has("z - x"), [false, false, true]);
}

#[test]
fn iterations_start_an_ii_apart_however_many_there_are() {
    let design = |trips: u64| {
        format!(
            "extern slow(a: u8): u8 latency 3 interval 3
             def main(x: u8) = share for i in 0..{trips} with y = x do y ^ slow(i as u8)"
        )
    };
    let [two, many, most] = [2, 1 << 10, 1 << 32].map(|trips| show(&design(trips), "top.svg"));
    assert!(two.contains("iteration 2") && !two.contains("iteration 3"));
    assert!(most.contains("4294967296 iterations") && most.len() < many.len() + many.len() / 4);
    let picture = roxmltree::Document::parse(&most).unwrap();
    let trails = picture.descendants().filter(|node| node.attribute("class") == Some("trail"));
    let start = |trail: roxmltree::Node| trail.attribute("d")?[1..].split(' ').next()?.parse().ok();
    let starts: Vec<f64> = trails.filter_map(start).collect();
    assert_eq!(Vec::from_iter(starts.windows(2).map(|pair| (pair[1] - pair[0]).round())), [3.0 * 56.0; 2]);
}

#[test]
fn the_controller_of_a_nest_has_a_head_for_each_inner_loop() {
    let design = "def main(x: u8) =
        new t := x in
        (share for row in 0..4 do ((share for i in 0..8 do t := !t + i); while !t > 99 do t := !t >> 1));
        !t";
    let svg = show(design, "nest.svg");
    assert!(svg.contains("nest: variable timing, II at least") && svg.contains("set by the loops inside it"));
    assert_eq!(texts(&svg, "head").concat(), ["start", "loop 2", "loop 3"]);
    let mut arrows = texts(&svg, "transition").concat();
    arrows.sort();
    assert_eq!(arrows, ["1", "1", "1", "loop 1: 1", "loop 2: 1", "loop 3: 1", "no run: 1"]);
}

#[test]
fn a_slow_condition_marks_the_controller() {
    let design = "extern far(a: u8): bool latency 4
        def main(x: u8) = new n := x in while (n := !n + 1; far(!n)) do skip";
    let svg = show(design, "top.svg");
    assert!(svg.contains("Red limits the II: the time that its condition takes."), "{svg}");
    assert!(rows(&svg).contains(&("next controller".into(), true)));
}

#[test]
fn a_picture_of_many_loops_says_what_it_leaves_out() {
    let design =
        "def main(x: u8) = for k in 0..30 with y = x do share for i in 0..4 with z = y do z + (z >> 1)";
    let svg = show(design, "top.svg");
    assert!(svg.contains("and 6 more") && svg.contains("first 8 of 31 heads") && svg.contains("8 of the 30"));
    assert_eq!(texts(&svg, "head").len(), 8);
}

#[test]
fn the_registers_of_a_long_array_share_a_row() {
    let design = "def main(x: [u8; 16]) = share for i in 0..5 with v = x do v[1..16] ++ [v[0] + i]";
    let rows = rows(&show(design, "top.svg"));
    let registers = rows.iter().map(|row| &*row.0).filter(|row| row.starts_with("reg "));
    assert_eq!(BTreeSet::from_iter(registers), BTreeSet::from(["reg i", "reg v ×16"]));
}

#[test]
fn the_manual_shows_the_true_picture_of_a_loop() {
    let sandbox = Sandbox::new(&[]);
    sandbox
        .gos(&format!("show {} -o long_fir.svg", repository("examples/long_fir.pia").display()))
        .succeeds();
    let picture = std::fs::read_to_string(repository("docs/long_fir.svg")).unwrap();
    assert!(sandbox.read("long_fir.svg") == picture, "draw docs/long_fir.svg again with `gos show`");
}

#[test]
fn the_place_of_a_loop_is_text() {
    let name = "<b>&\"\\N.pia";
    let sandbox = Sandbox::new(&[(name, &squares(4))]);
    let draw = |file: &str| {
        sandbox.gos(&format!("show {name} -o {file}")).succeeds();
        sandbox.read(file)
    };
    assert!(texts(&draw("top.svg"), "timeline")[1][0].contains(name));
    assert!(!draw("top.html").contains("<b>"));
    assert!(draw("top.dot").contains(r#"<b>&amp;\"\\N.pia:1"#));
}

#[test]
#[ignore = "needs Chromium: `make browser-test`"]
fn pointing_at_a_part_of_the_page_lights_it_up_everywhere() {
    let probe = r##"<script>
        const lit = () => ["timeline", "source", "circuit"].map(pane =>
            [...document.querySelectorAll(`#${pane} .lit:not(.wire)`)].map(e => e.textContent.trim()).join("").replace(/\s+/g, " "));
        const point = (pane, text) => {
            const shown = [...document.querySelectorAll(`#${pane} text, #${pane} span`)];
            shown.find(e => e.textContent.startsWith(text)).dispatchEvent(new MouseEvent("mouseover", {bubbles: true}));
            return lit().join("|");
        };
        document.body.textContent = [document.title, point("timeline", "past"), point("source", "mul"), point("circuit", "past")].join("\n");
        </script>"##;
    let sandbox = Sandbox::new(&[("page.html", &(show(FILTER, "filter.html") + probe))]);
    let browser = "$(command -v chromium || command -v chromium-browser || echo google-chrome)";
    let flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
        --disable-component-update --disable-sync --user-data-dir=profile $([ $(id -u) = 0 ] && echo --no-sandbox)";
    let page = sandbox.shell(&format!("{browser} {flags} --dump-dom page.html")).succeeds();
    let expected =
        "<body>filter\nstate past|past|past\nδ mul ×2|mulmulmul|δ mul\nstate past|past|past</body>";
    assert!(page.contains(expected), "{}", &page[page.find("<body").unwrap()..]);
}

#[test]
fn a_picture_needs_a_known_format() {
    Sandbox::new(&[("design.pia", DOT)])
        .gos("show design.pia -o picture.png")
        .fails(2, &[".svg", "--format"]);
}

fn explore(flags: &str) -> Value {
    let sandbox = Sandbox::new(&[("design.pia", DOT)]);
    serde_json::from_str(&sandbox.gos(&format!("explore design.pia --json {flags}")).succeeds()).unwrap()
}

#[test]
fn explore_trades_multipliers_for_throughput_by_estimate_and_by_yosys() {
    for (flags, source) in [("", "estimate"), ("--synth", "yosys")] {
        let found = explore(&format!("--clock 100 --ii 2,4,5 {flags}"));
        let figures =
            |point: &Value| (point["throughput"].as_f64().unwrap(), point["dsps"].as_u64().unwrap());
        let points: Vec<_> = found["points"].as_array().unwrap().iter().map(figures).collect();
        assert_eq!((&found["area"], points), (&source.into(), vec![(100.0, 4), (50.0, 2), (25.0, 1)]));
    }
}

#[test]
fn explore_prints_a_table_and_a_plot_that_say_they_are_estimates() {
    let sandbox = Sandbox::new(&[("design.pia", DOT)]);
    let table = sandbox.gos("explore design.pia --clock 100,2000 --ii 4 -o plot.svg").succeeds();
    assert!(
        table.contains("--clock 100 --ii 4") && table.contains("estimates") && !table.contains("2000"),
        "{table}"
    );
    let plot = sandbox.read("plot.svg");
    let circles = roxmltree::Document::parse(&plot)
        .unwrap()
        .descendants()
        .filter(|node| node.has_tag_name("circle"))
        .count();
    assert!(circles == 8 && plot.contains("estimates"));
}

#[test]
fn explore_names_every_flag_even_with_its_plot_on_standard_output() {
    let sandbox = Sandbox::new(&[("design.pia", DOT)]);
    let ran = sandbox.gos("explore design.pia --clock 50,51 --ii 4 --target xilinx7 --control static -o -");
    let (table, footnote) = (ran.stderr.clone(), "also needs `--target xilinx7 --control static`");
    let plot = ran.succeeds();
    assert!(
        table.contains("--clock 51 --ii 4") && table.contains(footnote) && plot.contains(footnote),
        "{table}"
    );
    let message = sandbox.gos("explore design.pia --clock 50 --ii 4 -o - --message-format json").stderr;
    let message: Value = serde_json::from_str(&message).unwrap();
    assert_eq!((&message["kind"], &message["points"][1]["ii"]), (&"explore".into(), &4.into()));
}

#[test]
fn explore_says_which_clock_would_do_when_it_meets_none() {
    Sandbox::new(&[("design.pia", DOT)])
        .gos("explore design.pia --clock 900,2000")
        .fails(1, &["no build meets", "unlikely to reach 900 MHz", "expect about"]);
}

#[test]
fn explore_reaches_the_length_of_a_loop_unasked() {
    let design = "def main(x: u32) = for i in 0..40 with h = x do (h + i) ^ (h - (h >> 3))";
    let sandbox = Sandbox::new(&[("design.pia", design)]);
    let figures = |flags: &str| -> Vec<(u64, u64)> {
        let found = sandbox.gos(&format!("explore design.pia --clock 50 --json {flags}")).succeeds();
        let found: Value = serde_json::from_str(&found).unwrap();
        let figures = |point: &Value| (point["ii"].as_u64().unwrap(), point["luts"].as_u64().unwrap());
        found["points"].as_array().unwrap().iter().map(figures).collect()
    };
    let points = figures("");
    let (fastest, slowest) = (points[0], points[points.len() - 1]);
    assert!(fastest.0 == 1 && slowest.0 > 16 && slowest.1 * 4 < fastest.1, "{points:?}");
    sandbox.gos(&format!("build design.pia --clock 50 --ii {} -o top.v", slowest.0)).succeeds();
    assert!(sandbox.read("top.v").contains(&format!("shared line1_for: {} calls", slowest.0)));
}
