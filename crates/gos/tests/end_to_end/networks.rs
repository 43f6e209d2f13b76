//! `run`, `sim`, `build` and `check` on networks, and settings.

use serde_json::{Value, json};

use crate::support::Sandbox;

const ODD: &str = "
input rx: {data: u8, last: bool}
output odd: {data: u8, last: bool}
output ends: u8
setting offset: u8
process split =
  let beat = receive(rx) in
  (if beat.data[0] then send(odd, {beat with data = beat.data + offset}));
  if beat.last then send(ends, beat.data)";

const ROWS: &str = "rx.data,rx.last,offset\n1,0,10\n2,0\n3,1,10\n";

fn with(design: &str) -> Sandbox {
    Sandbox::new(&[("d.pia", design)])
}

fn parsed(text: &str) -> Value {
    serde_json::from_str(text).expect(text)
}

fn report(design: &str, flags: &str) -> Value {
    parsed(&with(design).gos(&format!("build d.pia -o d.v --report - {flags}")).succeeds())
}

fn simulated(design: &str, flags: &str) -> Value {
    parsed(&with(design).gos(&format!("sim d.pia --message-format json {flags}")).succeeds())
}

fn named<'a>(list: &'a Value, name: &str) -> &'a Value {
    list.as_array().unwrap().iter().find(|each| each["name"] == name).expect(name)
}

#[test]
fn each_output_is_a_column_that_ends_in_empty_cells() {
    let run = |flags: &str| with(ODD).gos_with_input(&format!("run d.pia -i - {flags}"), ROWS).succeeds();
    assert_eq!(run(""), "odd.data,odd.last,ends\n11,0,3\n13,1,\n");
    assert_eq!(run("--raw"), "odd.data,odd.last,ends\n0xb,0x0,0x3\n0xd,0x1,\n");
}

#[test]
fn an_expected_column_is_checked_for_its_items_and_their_number() {
    let run = |rows: &str| {
        with(ODD).gos_with_input("run d.pia -i -", &format!("rx.data,rx.last,offset,odd.data\n{rows}"))
    };
    run("1,0,0,\n3,0,,3\n").succeeds();
    run("1,0,0,\n3,0,,\n").succeeds();
    run("1,0,0,1\n3,0,,4\n").fails(1, &["item 2 of `odd.data` is 3", "<stdin>:3 expects 4"]);
    run("1,0,0,1\n3,0,,\n").fails(1, &["carries 2 items", "has 1"]);
    run("1,0,0,1\n2,0,,5\n").fails(1, &["carries 1 item,", "has 2"]);
}

#[test]
fn a_bad_row_is_refused_with_its_place() {
    let run =
        |rows: &str| with(ODD).gos_with_input("run d.pia -i -", &format!("rx.data,rx.last,offset\n{rows}"));
    run("1,0,5\n1,0,6\n").fails(1, &["the setting `offset` has another value", "<stdin>:3:5"]);
    run("1,0,5\n1,,\n").fails(1, &["the cell for `rx.last` is empty", "<stdin>:3:"]);
    run("1,0,\n").fails(1, &["the cell for `offset` is empty"]);
    run("").fails(1, &["no row with the values of the settings"]);
}

#[test]
fn a_file_beyond_the_limit_on_size_is_read_in_pieces() {
    const COUNT: usize = 16_000;
    let sandbox = with("input a: u16  output b: u16  process p = send(b, receive(a))");
    let rows = |last: &str| {
        format!(
            "a;note\r\n{}{last};\r\n",
            String::from_iter((1..COUNT).map(|at| format!("{at};é−−−−−−−−\r\n")))
        )
    };
    let utf16 = |text: String| {
        Vec::from_iter("\u{feff}".encode_utf16().chain(text.encode_utf16()).flat_map(u16::to_le_bytes))
    };
    for file in [rows("7").into_bytes(), utf16(rows("7"))] {
        sandbox.write("a.csv", file);
        let printed = sandbox.gos("run d.pia -i a.csv --max-file-size 1000").succeeds();
        assert!(printed.lines().skip(1).eq((1..COUNT).chain([7]).map(|item| item.to_string())));
    }
    sandbox.write("a.csv", rows("seven"));
    sandbox.gos("run d.pia -i a.csv").fails(1, &[&format!("a.csv:{}:1", COUNT + 1), "`seven`"]);
}

#[test]
fn a_deadlock_shows_each_wait_and_the_depth_that_cures_it() {
    let design = |depth: u32| {
        format!(
            "input rx: u8  output tx: u8  channel body: u8 depth {depth}  channel total: u8
             process add = send(total, share for _ in 0..5 with sum = 0 as u8 do (let x = receive(rx) in send(body, x); sum + x))
             process show = send(tx, receive(total)); share for _ in 0..5 do send(tx, receive(body))"
        )
    };
    let says = [
        "deadlock",
        "`add` waits for room on `body`",
        "`show` waits for an item on `total`",
        "`depth 5` on `body`",
    ];
    with(&design(2)).gos("run d.pia --random 20").fails(1, &says);
    with(&design(4)).gos("sim d.pia --random 20").fails(1, &says);
    assert_eq!(named(&simulated(&design(5), "--random 20")["streams"], "tx")["items"], 24);

    let circle =
        "input a: u8  output b: u8  channel c: u8  process p = send(b, receive(a) + receive(c)); send(c, 1)";
    with(circle).gos("run d.pia --random 2").fails(1, &["waits for itself", "no depth would cure it"]);
}

#[test]
fn a_network_that_never_waits_stops_at_a_stated_limit() {
    let counter = "output n: u8  state next: u8 = 0  process count = send(n, !next); next := !next + 1";
    let ran = with(counter).gos("run d.pia --random 1 --max-items 3");
    assert!(ran.stderr.contains("limit of 3 items") && ran.stderr.contains("--max-items"), "{}", ran.stderr);
    assert_eq!(ran.succeeds(), "n\n0\n1\n2\n");
    with(counter).gos("sim d.pia --random 1 --max-items 300").succeeds();

    let silent = "channel c: u8  process p = send(c, 1)  state n: u8 = 0  process q = n := receive(c)";
    with(silent).gos("run d.pia --random 1 --max-iterations 50").fails(1, &["50 times", "--max-iterations"]);

    let finite = "output n: u8  state k: u8 = 0  process count = if !k < 2 then (send(n, !k); k := !k + 1)";
    let ran = with(finite).gos("run d.pia --random 1");
    assert_eq!((&*ran.stdout, &*ran.stderr), ("n\n0\n1\n", ""));
    with(finite).gos("sim d.pia --random 1").succeeds();
}

#[test]
fn unread_input_is_a_warning() {
    let pairs =
        with("input a: u8  input b: u8  output sum: u8  process p = send(sum, receive(a) + receive(b))");
    let ran = pairs.gos_with_input("run d.pia -i -", "a,b\n1,2\n3,\n5,\n7,\n");
    assert!(ran.stderr.contains("2 items of `a` unread"), "{}", ran.stderr);
    assert_eq!(ran.succeeds(), "sum\n3\n");
}

#[test]
fn a_simulation_names_the_bottleneck_and_each_fill() {
    let summary = simulated(
        "input a: u16  output b: u16  channel c: u16 depth 4  channel d: u16
         share square(x: u16): u16 = x * x
         process first = send(c, receive(a))
         process slow = let x = receive(c) in send(d, square(x) + square(x + 1) + square(x + 2) + square(x + 3))
         process last = send(b, receive(d))",
        "--random 200",
    );
    assert_eq!(summary["bottleneck"], "slow");
    let [before, after] = ["c", "d"].map(|name| named(&summary["streams"], name));
    assert_eq!((&before["fill"], &after["fill"][0]), (&json!([4, 4]), &json!(1)));
    assert!((0.24..=0.25).contains(&after["rate"].as_f64().unwrap()), "{summary}");
}

#[test]
fn a_channel_is_built_by_its_size() {
    let buffer = |depth: u32, flags: &str| {
        let design = format!(
            "input a: u16  output b: u16  channel c: u16 depth {depth}
             process p = send(c, receive(a))  process q = send(b, receive(c))"
        );
        let report = report(&design, flags);
        assert_eq!(named(&report["streams"], "a")["buffer"], Value::Null);
        let buffer = &named(&report["streams"], "c")["buffer"];
        format!("{} {}", buffer["capacity"], buffer["storage"].as_str().unwrap())
    };
    assert_eq!(buffer(1, ""), "2 registers");
    assert_eq!(buffer(16, ""), "16 distributed RAM");
    assert_eq!(buffer(1000, ""), "1024 block RAM");
    assert_eq!(buffer(16, "--target ice40"), "16 block RAM");
}

#[test]
fn side_fields_have_ports_of_their_own() {
    let report = report(
        "input rx: {last: bool, a: u4, keep: u2, b: u5}  output tx: {id: u3}  process p = send(tx, {id = receive(rx).b as u3})",
        "",
    );
    let ports = |name: &str| -> Vec<String> {
        let signals = named(&report["streams"], name)["signals"].as_array().unwrap();
        signals
            .iter()
            .map(|signal| format!("{} {}", signal["port"].as_str().unwrap(), signal["width"]))
            .collect()
    };
    assert_eq!(ports("rx"), ["rx_tdata 16", "rx_tlast 1", "rx_tkeep 2"]);
    assert_eq!(ports("tx"), ["tx_tdata 8", "tx_tid 3"]);
}

#[test]
fn a_setting_is_never_copied_along_the_pipeline() {
    let design = |head: &str, parameter: &str| {
        format!("{head} def main(x: u16{parameter}): u16 = (x * x * x * x * x) ^ key")
    };
    let [set, passed] =
        [design("setting key: u16", ""), design("", ", key: u16")].map(|design| report(&design, ""));
    assert_eq!((&set["settings"][0]["port"], set["inputs"].as_array().unwrap().len()), (&json!("key"), 1));
    let [latency, saved] = [
        set["latency"].as_u64().unwrap(),
        passed["register_bits"].as_u64().unwrap() - set["register_bits"].as_u64().unwrap(),
    ];
    assert!(latency > 2 && saved == 16 * (latency - 1), "{saved} bits in {latency} cycles");

    let run = |rows: &str| with(&design("setting key: u16", "")).gos_with_input("run d.pia -i -", rows);
    assert_eq!(run("x,key\n1,4\n0,\n").succeeds(), "out\n5\n4\n");
    run("x,key\n1,4\n0,5\n").fails(1, &["the setting `key`"]);
}

#[test]
fn a_parameter_called_tlast_is_pointed_to_streams() {
    let sandbox = with("def main(x: u8, tlast: bool): u8 = if tlast then x else 0");
    assert_eq!(sandbox.gos("build d.pia -o d.v").stderr, "");
    let ran = sandbox.gos("build d.pia -o d.v --interface axis");
    assert!(
        ran.stderr.contains("`tlast` is packed into `s_axis_tdata`") && ran.stderr.contains("input rx"),
        "{}",
        ran.stderr
    );
    ran.succeeds();
}

#[test]
fn check_types_each_process() {
    let printed = parsed(&with(ODD).gos("check d.pia --json").succeeds());
    assert_eq!(printed["processes"]["split"]["type"]["result"], "com");
}

#[test]
fn each_dump_has_every_process() {
    let sandbox = with(
        "input a: u8  output b: u8  channel c: u8  process p = send(c, receive(a))  process q = send(b, receive(c))",
    );
    sandbox.gos("build d.pia -o d.v --dump passes").succeeds();
    let lowered = sandbox.shell("cat passes/*-lower.txt").succeeds();
    assert!(
        ["; process p", "receive a in r1", "; process q", "send b in r3"]
            .iter()
            .all(|part| lowered.contains(part)),
        "{lowered}"
    );
}
