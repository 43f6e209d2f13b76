//! `gos run` and `gos sim` take any number of rows, in a memory that does not grow with them.

use std::fmt::Write;

use crate::support::{Ran, Sandbox};

const WIDE: &str = "def main(a: u4096, b: u4096): u4096 = a ^ b";

const COUNTER: &str = "
    setting step: u16
    state total: u16 = 0
    def main(x: u16): u16 = assert(x != 7777, \"x is unlucky\"); total := !total + step; !total ^ x";

/// Enough for several pages of the reader.
const ROWS: usize = 3000;

/// Runs of `COUNTER`. Each has a note of two lines, so that pages end inside quotes.
fn rows(edit: impl Fn(usize, String) -> String) -> String {
    let (mut csv, note) = ("x,out,step,note\n".to_owned(), "n".repeat(300));
    for run in 1..=ROWS {
        let cells = format!("{run},{},{}", (3 * run) ^ run, if run == 1 { "3" } else { "" });
        writeln!(csv, "{},\"\n{note}\"", edit(run, cells)).unwrap();
    }
    csv
}

fn with_rows(command: &str, edit: impl Fn(usize, String) -> String) -> Ran {
    let sandbox = Sandbox::new(&[("design.pia", COUNTER), ("runs.csv", &rows(edit))]);
    sandbox.gos(&format!("{command} design.pia --input runs.csv --max-file-size 1000"))
}

#[test]
fn ten_million_wide_rows_start_to_come_out_at_once() {
    let line = r#"ulimit -v 1000000; "$GOS" run design.pia --random 10000000 --raw | head -n 1001 | wc -l"#;
    assert_eq!(Sandbox::new(&[("design.pia", WIDE)]).shell(line).succeeds().trim(), "1001");
}

#[test]
fn rows_without_end_are_read_only_as_far_as_results_are_wanted() {
    let line = r#"ulimit -v 1000000; "$GOS" run design.pia --input <(echo a,b; yes 6,3) | head -n 3"#;
    assert_eq!(Sandbox::new(&[("design.pia", WIDE)]).shell(line).succeeds(), "out\n5\n5\n");
}

#[test]
fn state_and_settings_last_through_a_file_beyond_the_size_limit() {
    let printed = with_rows("run", |_, cells| cells).succeeds();
    assert_eq!(
        (printed.lines().count(), printed.lines().last()),
        (ROWS + 1, Some(&*((3 * ROWS) ^ ROWS).to_string()))
    );
    assert!(with_rows("sim --resets 2", |_, cells| cells).succeeds().starts_with("3000 runs agree"));
}

#[test]
fn a_late_fault_has_its_line_and_comes_after_the_results_before_it() {
    let late = |cells: &'static str| move |run, usual| if run == 2500 { cells.into() } else { usual };
    for command in ["run", "sim"] {
        with_rows(command, late("oops,0,")).fails(1, &["runs.csv:5000:1", "oops,0,"]);
        with_rows(command, late("1,0,4")).fails(1, &["runs.csv:5000:5", "another value in the first row"]);
        with_rows(command, late("1,0,")).fails(1, &["run 2500 gives", "runs.csv:5000:3"]);
    }
    let stopped = with_rows("run", late("7777,0,"));
    assert_eq!(stopped.stdout.lines().count(), 2500);
    stopped.fails(1, &["x is unlucky", "in run 2500"]);
}

#[test]
fn wrong_values_are_counted_on_every_page() {
    let ran =
        with_rows("run", |run, cells| if run % 1400 == 1 && run > 1 { format!("{run},0,") } else { cells });
    assert_eq!(ran.stdout.lines().count(), ROWS + 1);
    ran.fails(1, &["run 1401 gives", "1 more values differ"]);
}

#[test]
fn quotes_that_are_never_closed_meet_the_size_limit() {
    let line = r#""$GOS" run design.pia --max-file-size 1000 --input <(printf 'a,b\n1,2\n3,"4\n'; yes 5,6)"#;
    Sandbox::new(&[("design.pia", WIDE)]).shell(line).fails(1, &[":3:1", "quotes", "--max-file-size"]);
}

#[test]
fn a_late_mismatch_in_the_simulator_shows_its_inputs() {
    let program = "extern same(a: u16): u16 latency 0 = a\ndef main(x: u16, y: u4096) = (same(x), y)";
    let module = "module same(input [15:0] a, output [15:0] out); assign out = a == 900 ? 0 : a; endmodule";
    let csv: String = (1..5000).map(|run| format!("{run},{}\n", 2 * run)).collect();
    Sandbox::new(&[("design.pia", program), ("same.v", module), ("runs.csv", &format!("x,y\n{csv}"))])
        .gos("sim design.pia --input runs.csv --verilog same.v")
        .fails(1, &["disagree on run 900", "x = 900", "y = 1800", "out_0: the Verilog gives 0"]);
}
