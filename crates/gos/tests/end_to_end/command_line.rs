//! The habits of the command line: help, exit codes, streams, colour and JSON.

use serde_json::{Value, json};

use crate::support::Sandbox;

const DOUBLE: &str = "def main(x: s8): (s8, [s8; 2]) = (x + x, [x, -x])\n";
const MISSPELT: &str = "def main(value: u8): u8 =\n  valeu + 1\n";

fn sandbox() -> Sandbox {
    Sandbox::new(&[("double.pia", DOUBLE), ("misspelt.pia", MISSPELT)])
}

#[test]
fn help_has_examples_and_the_version_is_the_package_version() {
    let sandbox = sandbox();
    for command in ["", "build", "check", "run", "sim", "completions"] {
        assert!(sandbox.gos(&format!("{command} --help")).succeeds().contains("Examples:\n"), "{command}");
    }
    assert_eq!(sandbox.gos("--version").succeeds(), format!("gos {}\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn bash_completes_a_flag() {
    let line = r#"eval "$("$GOS" completions bash)"
        COMP_WORDS=(gos build --inter) COMP_CWORD=2; _gos gos --inter build; echo "${COMPREPLY[@]}""#;
    assert_eq!(sandbox().shell(line).succeeds(), "--interface\n");
}

#[test]
fn a_wrong_command_line_exits_2() {
    let sandbox = sandbox();
    for flag in [
        "--ii 0",
        "--clock nan",
        "--clock inf",
        "--clock 0",
        "--target z80",
        "--module wire",
        "--max-steps 0",
    ] {
        sandbox
            .gos(&format!("build double.pia -o top.v {flag}"))
            .fails(2, &[flag.split(' ').next().unwrap()]);
    }
    sandbox.gos("").fails(2, &["Usage"]);
    sandbox.gos("build double.pia").fails(2, &["--output"]);
    sandbox.gos("build double.pia -o - --depfile top.d").fails(2, &["--depfile"]);
    sandbox.gos("sim double.pia").fails(2, &["--input", "--random"]);
    sandbox.gos("sim double.pia --input runs.csv --random 3").fails(2, &["cannot be used with"]);
    sandbox.gos("run - --input -").fails(2, &["standard input"]);
    assert!(!sandbox.path("top.v").exists());
}

#[test]
fn the_later_of_two_values_counts() {
    let verilog = sandbox().gos("build double.pia -o - --module first --module second").succeeds();
    assert!(verilog.contains("module second (") && !verilog.contains("first"), "{verilog}");
}

#[test]
fn a_fault_in_the_input_exits_1_with_its_place() {
    let sandbox = sandbox();
    sandbox.gos("build misspelt.pia -o top.v").fails(1, &["misspelt.pia:2:3", "valeu + 1", "`value`"]);
    sandbox.gos_with_input("check -", MISSPELT).fails(1, &["<stdin>:2:3"]);
    sandbox.gos("build absent.pia -o top.v").fails(1, &["cannot read `absent.pia`"]);
    sandbox.gos("run double.pia --input absent.csv").fails(1, &["cannot read `absent.csv`"]);
}

#[test]
fn a_build_prints_one_line_and_names_the_module_after_the_file() {
    let sandbox = sandbox();
    assert_eq!(sandbox.gos("build double.pia -o my-top.v").succeeds(), "my_top: II 1, latency 1\n");
    assert!(sandbox.read("my-top.v").contains("module my_top"));
    assert_eq!(sandbox.gos("build double.pia -o a.v --module b").succeeds(), "b: II 1, latency 1\n");
}

#[test]
fn a_dash_is_standard_input_or_output() {
    let ran = sandbox().gos_with_input("build - -o -", DOUBLE);
    assert_eq!(ran.stderr, "top: II 1, latency 1\n");
    assert!(ran.succeeds().trim_end().contains("endmodule"));
}

#[test]
fn run_prints_results_and_checks_expected_values() {
    let sandbox = sandbox();
    let run =
        |flags: &str, csv: &str| sandbox.gos_with_input(&format!("run double.pia --input - {flags}"), csv);
    assert_eq!(run("", "x\n-3\n100\n").succeeds(), "out_0,out_1[0],out_1[1]\n-6,-3,3\n-56,100,-100\n");
    assert_eq!(run("--raw", "x,out_0\n-3,-6\n").succeeds(), "out_0,out_1\n0xfa,0x3fd\n");
    run("", "x,out_0\n1,2\n2,5\n").fails(1, &["<stdin>:3:3", "`out_0` = 4", "expected 5"]);
}

#[test]
fn a_closed_pipe_is_no_error() {
    let ran = sandbox().shell(r#""$GOS" run double.pia --random 20000 | head -n 1"#);
    assert_eq!(ran.stderr, "");
    assert_eq!(ran.succeeds(), "out_0,out_1[0],out_1[1]\n");
}

#[test]
fn no_color_turns_colour_off() {
    let coloured = |variables: &str| {
        sandbox().shell(&format!(r#"{variables} "$GOS" check misspelt.pia"#)).fails(1, &[]).contains('\x1b')
    };
    assert!(coloured("CLICOLOR_FORCE=1"));
    assert!(!coloured("CLICOLOR_FORCE=1 NO_COLOR=1"));
    assert!(!coloured(""));
}

#[test]
fn json_messages_are_one_object_a_line() {
    let sandbox = sandbox();
    let parse = |line: &str| serde_json::from_str::<Value>(line).expect(line);
    let printed = sandbox.gos("build misspelt.pia -o top.v --message-format json").fails(1, &[]);
    let error = printed.lines().map(parse).find(|message| message["kind"] == "error").unwrap();
    let label = &error["labels"][0];
    assert_eq!(
        json!([label["file"], label["line"], label["column"], label["end_column"]]),
        json!(["misspelt.pia", 2, 3, 8])
    );
    assert_eq!(
        parse(&sandbox.gos("--message-format json build double.pia -o top.v").succeeds()),
        json!({"kind": "build", "module": "top", "ii": 1, "latency": 1, "ii_is_least": true, "timing": "fixed"})
    );
}

#[test]
fn a_missed_ii_points_at_the_calls_that_the_user_wrote() {
    let places = |design: &str| -> Vec<Value> {
        let command = "build design.pia -o top.v --ii 1 --clock 150 --message-format json";
        let printed = Sandbox::new(&[("design.pia", design)]).gos(command).fails(1, &[]);
        let error: Value = serde_json::from_str(printed.lines().next().unwrap()).unwrap();
        error["labels"]
            .as_array()
            .unwrap()
            .iter()
            .map(|label| json!([label["file"], label["line"]]))
            .collect()
    };
    let lines = |lines: &[u32]| Vec::from_iter(lines.iter().map(|line| json!(["design.pia", line])));

    let library = "import \"std\"\nstate s: u16 = 1\ndef main(x: u16) =\n  s := saturating_mul(!s, x);\n  !s";
    assert_eq!(places(library), lines(&[2, 4]));
    let shared_extern =
        "extern slow(a: u8): u8 latency 2\nshare f = slow\ndef main(x: u8) =\n  f(x) +\n  f(~x)";
    assert_eq!(places(shared_extern), lines(&[2, 4, 5]));
}
