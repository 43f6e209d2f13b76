//! The programs in `tests/programs`, whose comments say what must hold. `tests/README.md` has the format.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::{env, fs, panic};

use gos::sim::lint;
use serde_json::Value;

use crate::support::{GOS, Ran, Sandbox, files_under, on_every_core, repository};

const RANDOM_RUNS: &str = "--random 60 --resets 3";

/// The items on each input for the figure `cycles`.
const ITEMS_TIMED: u32 = 100;

#[test]
fn every_program_does_what_its_comments_say() {
    let wanted = env::var("GOS_PROGRAM").unwrap_or_default();
    let mut paths = files_under(&repository("tests/programs"), "pia");
    paths.extend(files_under(&repository("examples/paper"), "pia"));
    paths.retain(|path| path.to_string_lossy().contains(&wanted));
    assert!(!paths.is_empty(), "no program matches {wanted:?}");

    let (waiting, failed) = (Mutex::new(paths), Mutex::new(Vec::new()));
    let next = || waiting.lock().unwrap().pop();
    on_every_core(|| {
        let fails = |path: &PathBuf| panic::catch_unwind(|| Program::read(path).test()).is_err();
        let failures: Vec<_> = std::iter::from_fn(next).filter(fails).collect();
        failed.lock().unwrap().extend(failures);
    });
    let failed = failed.into_inner().unwrap();
    assert!(failed.is_empty(), "these failed, as shown above: {failed:#?}");
}

#[test]
fn every_example_has_a_type() {
    let mut paths = files_under(&repository("examples"), "pia");
    // Those of the paper are open terms, and say what their types are.
    paths.retain(|path| !path.starts_with(repository("examples/paper")));
    paths.retain(|path| fs::read_to_string(path).unwrap().contains("def main"));
    assert!(!paths.is_empty());
    paths.iter().for_each(|path| Program::read(path).has_a_type(""));
}

pub struct Program<'a> {
    path: &'a Path,
    text: String,
    externs: Vec<PathBuf>,
    sandbox: Sandbox,
}

impl<'a> Program<'a> {
    pub fn read(path: &'a Path) -> Self {
        let externs = Vec::from_iter(Some(path.with_extension("v")).filter(|path| path.exists()));
        Program { path, text: fs::read_to_string(path).unwrap(), externs, sandbox: Sandbox::new(&[]) }
    }

    pub fn test(&self) {
        let (mut checked, mut first_build) = (false, None);
        for (kind, rest) in self.text.lines().filter_map(|line| line.strip_prefix("// ")?.split_once(':')) {
            let (flags, wants) = rest.split_once("=>").unwrap_or((rest, ""));
            let wants: Vec<_> = wants.split_whitespace().collect();
            match kind {
                "build" => {
                    self.builds(flags, &wants);
                    first_build.get_or_insert(flags);
                }
                "verilator" => self.simulates(&format!("--simulator verilator {flags}")),
                "check" => self.checks(flags, wants[0]),
                "refuse" => self.is_refused(flags, wants[0], &wants[1..]),
                _ => continue,
            }
            checked = true;
        }
        let is_library = self.path.parent().unwrap().ends_with("lib");
        assert!(checked || is_library, "{} says nothing that must hold", self.path.display());
        let csv: Vec<_> = self.text.lines().filter_map(|line| line.strip_prefix("//|")).collect();
        if !csv.is_empty() {
            self.sandbox.write("runs.csv", csv.join("\n"));
            let ran =
                self.gos(&format!("run --input runs.csv {}", only(&["--set"], first_build.unwrap_or(""))));
            assert!(!ran.stderr.contains("runs.csv"), "{}", ran.stderr);
            ran.succeeds();
        }
    }

    fn gos(&self, arguments: &str) -> Ran {
        let mut command = self.sandbox.command(GOS);
        command.args(arguments.split_whitespace()).arg(self.path);
        if arguments.starts_with("sim") {
            command.args(self.externs.iter().flat_map(|path| [Path::new("--verilog"), path]));
        }
        Ran::of(&mut command)
    }

    fn simulates(&self, flags: &str) {
        self.gos(&format!("sim {RANDOM_RUNS} {flags}")).succeeds();
    }

    fn builds(&self, flags: &str, wants: &[&str]) {
        self.has_a_type(flags);
        // The adapter sees nothing of the control, so each program tries two of the four pairs.
        let interfaces =
            if self.text.len().is_multiple_of(2) { ["axis", "valid"] } else { ["valid", "axis"] };
        for (control, interface) in ["handshake", "static"].into_iter().zip(interfaces) {
            let flags = format!("{flags} --control {control} --interface {interface}");
            self.simulates(&flags);
            self.gos(&format!("build -o top.v {flags}")).succeeds();
            self.lints();
        }
        self.gos(&format!("build -o top.v --report top.json {flags}")).succeeds();
        for want in wants {
            let Some((name, bound)) = want.split_once('=') else {
                assert_eq!(json(&self.sandbox.read("top.json"))["timing"], *want, "{}", self.path.display());
                continue;
            };
            let (figure, bound) = (self.figure(&name[..name.len() - 1], flags), bound.parse().unwrap());
            let holds = if name.ends_with('<') { figure <= bound } else { figure >= bound };
            assert!(holds, "{}: wanted {want}, found {figure}", self.path.display());
        }
    }

    /// Whatever builds has a type. Of the flags of a build, only `--top` and `--set` choose the program.
    fn has_a_type(&self, build_flags: &str) {
        let program = only(&["--top", "--set"], build_flags);
        for flags in ["", "--no-pipeline", "--resource count", "--resource usage"] {
            self.gos(&format!("check {program} {flags}")).succeeds();
        }
    }

    fn lints(&self) {
        lint(&self.sandbox.read("top.v"), "top", &self.externs).unwrap();
    }

    /// A figure of the last build.
    fn figure(&self, name: &str, flags: &str) -> u64 {
        match name {
            "multipliers" => self.cells("hierarchy -top top; proc; flatten; opt_expr; opt_clean", &["$mul"]),
            "cycles" => {
                let summary =
                    self.gos(&format!("sim --random {ITEMS_TIMED} --message-format json {flags}")).succeeds();
                json(&summary)["cycles"].as_u64().unwrap()
            }
            "rams" => self.cells("synth_ecp5 -top top -run :map_ffram", &["DP16KD", "PDPW16KD"]),
            _ => json(&self.sandbox.read("top.json"))[name].as_u64().expect(name),
        }
    }

    /// How many cells of these kinds a Yosys script leaves.
    fn cells(&self, script: &str, kinds: &[&str]) -> u64 {
        // For modules within modules, Yosys 0.23 writes no valid JSON.
        let flatten = "setattr -mod -unset keep_hierarchy; flatten; hierarchy -top top";
        let script = format!("{script}; {flatten}; tee -o cells.json stat -json");
        Ran::of(self.sandbox.command("yosys").args(["-q", "-p", &script, "top.v"]).args(&self.externs))
            .succeeds();
        let statistics = json(&self.sandbox.read("cells.json"));
        let counts = statistics["design"]["num_cells_by_type"].as_object().unwrap();
        kinds.iter().filter_map(|&kind| counts.get(kind)).map(|count| count.as_u64().unwrap()).sum()
    }

    fn checks(&self, flags: &str, bounds: &str) {
        let printed = json(&self.gos(&format!("check --json {flags}")).succeeds());
        let arrows = std::iter::successors(Some(&printed["type"]), |ty| ty.get("result"));
        let sizes = arrows.filter_map(|ty| ty.get("bound")).map(|bound| match bound {
            Value::Array(stages) => stages.len().to_string(),
            other => other.to_string().replace(['"', ' '], ""),
        });
        assert_eq!(
            format!("bounds={}", sizes.collect::<Vec<_>>().join(",")),
            bounds,
            "{}",
            self.path.display()
        );
    }

    fn is_refused(&self, command: &str, lines: &str, words: &[&str]) {
        let output = if command.trim().starts_with("build") { "-o kept.v" } else { "" };
        self.sandbox.write("kept.v", "kept");
        let printed = self.gos(&format!("{command} {output} --message-format json")).fails(1, &[]);
        assert_eq!(self.sandbox.read("kept.v"), "kept");

        let errors: Vec<_> = printed.lines().map(json).filter(|message| message["kind"] == "error").collect();
        let labels: Vec<_> = errors.iter().flat_map(|error| error["labels"].as_array().unwrap()).collect();
        let lines: Vec<u64> =
            lines.trim_start_matches("line=").split(',').map(|line| line.parse().unwrap()).collect();
        assert!(lines.contains(&labels[0]["line"].as_u64().unwrap()), "not at lines {lines:?}: {printed}");
        let parts = errors.iter().flat_map(|error| [&error["message"], &error["notes"], &error["help"]]);
        let prose: String =
            parts.chain(labels.iter().map(|label| &label["text"])).map(Value::to_string).collect();
        assert!(words.iter().all(|word| prose.contains(word)), "not all of {words:?} in {prose}");
    }
}

/// Those of `flags` that have one of these names, with their values.
fn only(names: &[&str], flags: &str) -> String {
    let words = Vec::from_iter(flags.split_whitespace());
    Vec::from_iter(words.windows(2).filter(|pair| names.contains(&pair[0])).map(|pair| pair.join(" ")))
        .join(" ")
}

fn json(text: &str) -> Value {
    serde_json::from_str(text).expect(text)
}
