//! With `--ii`, operators on floats take turns.

use gos::Compiler;
use gos::sim::Simulation;
use serde_json::Value;

const PROGRAM: &str = "def chain(a, b) = sqrt((a * b + b) / a) as s8 as f16
def main(a: f16, b: f16, c: f16, d: f16) = (chain(a, b), chain(b, c), chain(c, d), chain(d, a))";

#[test]
fn each_operator_has_as_few_copies_as_the_ii_allows() {
    // Rolling the steps of a division is another way to share, which would only slow this test.
    let compiler = Compiler::new().monitors(true).skip_pass("roll").unwrap();
    let design = compiler.read_text("turns.pia", PROGRAM).unwrap();
    let runs = design.random_runs(20, 1);
    let results = design.run(&runs).unwrap();
    for (ii, copies) in [(2, 2), (4, 1)] {
        let build = compiler.clone().ii(ii).build(&design).unwrap();
        let report: Value = serde_json::from_str(&build.report_json()).unwrap();
        let shared = report["shared"].as_array().unwrap();
        for operator in ["adder", "multiplier", "divider", "square root", "to s8", "from s8"] {
            let title = format!("f16 {operator}");
            let found =
                shared.iter().filter(|copy| copy["name"].as_str().unwrap().starts_with(&title)).count();
            assert_eq!(found, copies, "{operator} at II {ii}");
        }
        assert_eq!(build.ii(), u64::from(ii));
        Simulation::default().run_build(&build, &[], &runs.inputs, &results).unwrap();
    }
}
