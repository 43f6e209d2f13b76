//! `--dump` and `--skip-pass`.

use std::fs;

use gos::Compiler;

use crate::support::Sandbox;

const CRC: &str = "state crc: u8 = 0
share scale(a: u8): u8 = a * a
def main(x: u8): u8 =
  crc := (for _i in 0..8 with c = !crc ^ x do (c >> 1) ^ (if c[0] then 0x8c else 0));
  scale(scale(!crc)) + x * 7";

fn files(sandbox: &Sandbox, folder: &str) -> Vec<String> {
    let entries = fs::read_dir(sandbox.path(folder)).unwrap();
    let mut names: Vec<String> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn each_pass_leaves_a_file_and_the_verilog_stays_as_it_is() {
    let sandbox = Sandbox::new(&[("crc.pia", CRC)]);
    sandbox.gos("build crc.pia -o top.v").succeeds();
    sandbox.gos("build crc.pia -o new/passes/top.v --dump new/passes").succeeds();
    assert_eq!(sandbox.read("top.v"), sandbox.read("new/passes/top.v"));
    let names = files(&sandbox, "new/passes");
    assert_eq!(names[..3], ["00-elaborate.txt", "05-lower.txt", "06-exclusive.txt"]);
    for (pass, text) in [
        ("elaborate", "share scale"),
        ("split", "receive c1.0"),
        ("infer", "⊸ com"),
        ("schedule", "ii 2"),
        ("keep", "output out"),
    ] {
        let name = names.iter().find(|name| name.ends_with(&format!("-{pass}.txt"))).expect(pass);
        assert!(sandbox.read(&format!("new/passes/{name}")).contains(text), "{name}");
    }
}

#[test]
fn a_later_dump_takes_away_only_its_own_stale_files() {
    let sandbox = Sandbox::new(&[("crc.pia", CRC)]);
    sandbox.gos("build crc.pia -o top.v --dump passes").succeeds();
    let names = files(&sandbox, "passes");
    let [linear, trees] =
        ["linear", "trees"].map(|pass| names.iter().find(|name| name.contains(pass)).unwrap());
    sandbox.write(&format!("passes/{trees}"), "my notes");
    sandbox.gos("build crc.pia -o top.v --dump passes --skip-pass linear --skip-pass trees").succeeds();
    assert!(!files(&sandbox, "passes").contains(linear));
    assert_eq!(sandbox.read(&format!("passes/{trees}")), "my notes");
}

#[test]
fn a_failed_build_leaves_no_dump() {
    let sandbox = Sandbox::new(&[("crc.pia", CRC)]);
    sandbox.gos("build crc.pia -o top.v --dump a/b --ii 1").fails(1, &["cannot be met"]);
    sandbox.gos("build crc.pia -o absent/top.v --dump a/b").fails(1, &["cannot write"]);
    sandbox.gos("build crc.pia -o top.v --dump crc.pia").fails(1, &["a file is in the way"]);
    assert_eq!(files(&sandbox, ""), ["crc.pia"]);
}

#[test]
fn a_design_means_the_same_without_any_optional_pass() {
    let sandbox = Sandbox::new(&[("crc.pia", CRC)]);
    let all: String = Compiler::optional_passes().map(|pass| format!(" --skip-pass {pass}")).collect();
    for flags in [" --skip-pass linear", &all] {
        sandbox.gos(&format!("sim crc.pia --random 50{flags}")).succeeds();
        let [with, without] =
            ["", flags].map(|flags| sandbox.gos(&format!("build crc.pia -o -{flags}")).succeeds());
        assert_ne!(with, without);
    }
    for pass in ["lineer", "split"] {
        sandbox.gos(&format!("build crc.pia -o top.v --skip-pass {pass}")).fails(2, &["linear"]);
        assert!(Compiler::new().skip_pass(pass).unwrap_err().to_string().contains("linear"));
    }
}
