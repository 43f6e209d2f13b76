//! Outputs are written whole, all or none, and never over an input.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::support::Sandbox;

const MAIN: &str = "import \"my lib/$step.pia\"\ndef main(x: u8): u8 = step(x)\n";
const STEP: &str = "def step(x) = x + 1\n";

fn sandbox() -> Sandbox {
    Sandbox::new(&[("main.pia", MAIN), ("my lib/$step.pia", STEP)])
}

#[test]
fn an_input_is_never_an_output() {
    let sandbox = sandbox();
    symlink("my lib/$step.pia", sandbox.path("soft.v")).unwrap();
    fs::hard_link(sandbox.path("main.pia"), sandbox.path("hard.v")).unwrap();
    for flags in
        ["-o ./main.pia", "-o soft.v", "-o hard.v", "-o a.v --report main.pia", "-o a.v --depfile soft.v"]
    {
        sandbox.gos(&format!("build main.pia {flags}")).fails(1, &["is the input"]);
    }
    sandbox.shell(r#""$GOS" build - -o main.pia < main.pia"#).fails(1, &["is the input"]);
    sandbox.write("runs.csv", "x\n1\n");
    sandbox.gos("sim main.pia --input runs.csv --vcd runs.csv").fails(1, &["is the input"]);
    assert_eq!([sandbox.read("main.pia"), sandbox.read("soft.v")], [MAIN, STEP]);
    assert!(!sandbox.path("a.v").exists());
}

#[test]
fn two_outputs_are_never_one_file() {
    let sandbox = sandbox();
    symlink("top.v", sandbox.path("link")).unwrap();
    for flags in ["-o top.v --report ./top.v", "-o top.v --depfile link", "-o - --report /dev/stdout"] {
        sandbox.gos(&format!("build main.pia {flags}")).fails(1, &["are one file"]);
    }
}

#[test]
fn if_one_output_fails_none_is_written() {
    let sandbox = sandbox();
    sandbox.write("top.v", "kept");
    for (report, cause) in
        [("absent/top.json", "folder"), (".", "folder"), ("new/", "folder"), ("/dev/full", "space")]
    {
        sandbox.gos(&format!("build main.pia -o top.v --report {report}")).fails(1, &["cannot write", cause]);
    }
    assert_eq!(sandbox.read("top.v"), "kept");
    assert_eq!(sandbox.shell("ls -A").succeeds(), "main.pia\nmy lib\ntop.v\n");
}

#[test]
fn permissions_and_links_are_as_after_an_ordinary_write() {
    let sandbox = sandbox();
    let mode = |name| fs::metadata(sandbox.path(name)).unwrap().permissions().mode() & 0o777;
    symlink("real.v", sandbox.path("link.v")).unwrap();
    sandbox.shell(r#"umask 027; "$GOS" build main.pia -o link.v"#).succeeds();
    assert_eq!(mode("real.v"), 0o640);
    sandbox.shell(r#"chmod 664 real.v; "$GOS" build main.pia -o link.v --module second"#).succeeds();
    assert_eq!(mode("real.v"), 0o664);
    assert!(sandbox.path("link.v").is_symlink() && sandbox.read("real.v").contains("module second"));
}

#[test]
fn devices_and_descriptors_are_written_in_place() {
    let sandbox = sandbox();
    assert_eq!(
        sandbox.gos("build main.pia -o /dev/null --report /dev/null").succeeds(),
        "top: II 1, latency 1\n"
    );
    sandbox.write("log", "earlier\n");
    sandbox.shell(r#""$GOS" build main.pia -o /dev/stdout --report /dev/fd/3 >> log 3>> log"#).succeeds();
    let log = sandbox.read("log");
    assert!(
        log.starts_with("earlier\n") && log.contains("module top") && log.contains("\"latency\""),
        "{log}"
    );
}

#[test]
fn make_rebuilds_when_an_import_changes() {
    let sandbox = sandbox();
    sandbox
        .write("Makefile", "top.v:\n\t\"$$GOS\" build main.pia -o top.v --depfile top.d\n-include top.d\n");
    let make = |flags: &str| sandbox.shell(&format!("MAKEFLAGS= make {flags} top.v"));
    make("").succeeds();
    make("--question").succeeds();
    sandbox.shell("touch -d tomorrow my*/*.pia").succeeds();
    make("--question").fails(1, &[]);
}
