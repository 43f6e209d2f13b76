//! `gos show` and `gos explore`.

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

fn show(design: &str, file: &str) -> String {
    let sandbox = Sandbox::new(&[("design.pia", design)]);
    sandbox.gos(&format!("show design.pia -o {file}")).succeeds();
    sandbox.read(file)
}

/// The text of each row of a timeline, and whether it is marked as the limit. The SVG must be well formed.
fn rows(svg: &str) -> Vec<(String, bool)> {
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
