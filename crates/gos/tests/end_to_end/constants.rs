//! Constants from outside the source: `table` and `--set`.

use crate::support::{Ran, Sandbox};

/// Runs a design whose result is a table.
fn read(name: &str, contents: &[u8], ty: &str) -> Ran {
    let sandbox = Sandbox::new(&[("top.pia", &format!("def main: {ty} = table(\"{name}\")"))]);
    sandbox.write(name, contents);
    sandbox.gos("run top.pia --random 1")
}

fn numbers(name: &str, contents: &[u8], ty: &str) -> String {
    read(name, contents, ty).succeeds().lines().nth(1).unwrap().into()
}

#[test]
fn a_table_is_read_as_people_save_it() {
    let utf16 = Vec::from_iter("\u{feff}1\t-2\r\n16\t4\r\n".encode_utf16().flat_map(u16::to_le_bytes));
    for contents in [
        &b"1,-2\n16,4"[..],
        b"\xef\xbb\xbfWeights\r\n\r\ngain;offset\r\n(dB);(mV)\r\n1;-2\r\n0x10;4;\r\n",
        b"# from numpy\n1.000000e+00 -2.000000e+00\n1.600000e+01  4.000000e+00\n",
        b",0,1\n0,\"1\",-2\n1, 16 ,4\n",
        &utf16,
    ] {
        assert_eq!(numbers("t.csv", contents, "[[s8; 2]; 2]"), "1,-2,16,4", "{}", contents.escape_ascii());
    }
    assert_eq!(numbers("t.csv", b"0,5;1\n-1,25;2\n", "[[f16; 2]; 2]"), "0.5,1.0,-1.25,2.0");
    assert_eq!(numbers("t.txt", b"10\n20\n", "[u8; 2]"), "10,20");
}

#[test]
fn a_table_may_be_the_words_of_a_memory() {
    assert_eq!(numbers("t.hex", b"// rom\n10 f_f /* gap */\n@4 1B\n", "[u8; 5]"), "16,255,0,0,27");
    assert_eq!(numbers("t.memb", b"10\n0111\n", "[u8; 2]"), "2,7");
    assert_eq!(numbers("t.txt", b"10\n0a\n", "[u8; 2]"), "16,10");
    assert_eq!(numbers("t.txt", b"ff\nab\n", "[u8; 2]"), "255,171");
}

#[test]
fn a_bad_table_is_refused_with_its_row_and_column() {
    for (name, contents, parts) in [
        ("t.csv", "a,b\n1,2\n3,x4\n", &["`x4` in row 3, column 2", "t.csv:3:3", "top.pia:1"][..]),
        ("t.csv", "1,2,3\n4,,6\n", &["the empty cell in row 2, column 2"]),
        ("t.csv", "1,2\n3\n", &["row 2", "has 1 cell,"]),
        ("t.csv", "NaN\n1\n", &["`NaN` in row 1, column 1"]),
        ("t.csv", "\"1,000\"\n2\n", &["`1,000` in row 1"]),
        ("t.csv", "gain\n", &["no numbers"]),
        ("t.hex", "00\n01 zz\n", &["`zz` in row 2, column 4"]),
        ("t.hex", "@ffffffff 1", &["write an address"]),
        ("t.txt", "ff\n10\n", &["could be decimal", "`.hex`"]),
    ] {
        read(name, contents.as_bytes(), "[u8; 2]").fails(1, parts);
    }
}

#[test]
fn a_table_is_found_beside_its_importer_and_is_an_input_of_the_build() {
    let sandbox = Sandbox::new(&[
        ("top.pia", "import \"lib/rom.pia\"\ndef main(i: u1): u8 = ROM[i]"),
        ("lib/rom.pia", "const ROM = table(\"rom.csv\")"),
        ("lib/rom.csv", "1\n2\n"),
    ]);
    sandbox.gos("build top.pia -o top.v --depfile top.d").succeeds();
    assert!(sandbox.read("top.d").starts_with("top.v: top.pia lib/rom.pia lib/rom.csv\n"));
    sandbox.gos("build top.pia -o lib/rom.csv").fails(1, &["rom.csv"]);
    assert_eq!(sandbox.read("lib/rom.csv"), "1\n2\n");
}

const SETTABLE: &str = "\
const BITS = 1
const CHECKED = assert(BITS == 2, \"set the width\"); BITS
test wide = CHECKED
def main(x: u(CHECKED)) = x + 1";

#[test]
fn every_command_that_reads_a_design_takes_set() {
    let sandbox = Sandbox::new(&[("top.pia", SETTABLE)]);
    let builds =
        ["build -o -", "sim --random 2", "prove --depth 1", "show -o -", "explore --clock 100 --ii 1"];
    for command in builds.into_iter().chain(["run --random 1", "check", "test"]) {
        sandbox.gos(&format!("{command} top.pia")).fails(1, &["set the width"]);
        sandbox.gos(&format!("{command} top.pia --set BITS=3 --set BITS=1+1")).succeeds();
    }
}

#[test]
fn a_bad_setting_is_refused() {
    let sandbox = Sandbox::new(&[("top.pia", SETTABLE)]);
    let set = |setting| sandbox.gos(&format!("check top.pia --set {setting}"));
    set("BIST=2").fails(1, &["no `const` called `BIST`", "did you mean `BITS`?"]);
    set("main=2").fails(1, &["no `const` called `main`"]);
    set("BITS=2+").fails(1, &["expected a term", "<--set>"]);
    set("BITS").fails(2, &["TAPS=16"]);
}
