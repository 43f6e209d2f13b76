//! Untyped reals and `import "math"`, against the host.

use std::f64::consts::PI;

use gos::vectors::Runs;
use gos::{Compiler, Error};

use super::host::{FLOATS, Float};

/// The bits of each term.
fn evaluate(terms: &[String]) -> Result<Vec<u64>, Error> {
    let program = format!("import \"std\"\nimport \"math\"\ndef main(c: bool) = ({}, c)", terms.join(", "));
    let results =
        Compiler::new().read_text("reals.pia", &program)?.run(&Runs::from(vec![vec![1u8.into()]]))?;
    Ok(results[0][..terms.len()].iter().map(|bits| bits.try_into().unwrap()).collect())
}

#[test]
fn each_function_is_within_a_step_of_the_hosts() {
    let mut cases = Vec::new();
    for x in [1.0e-9, 0.3, 1.0, 2.5, 100.0f64] {
        let hosts = [x.sin(), x.cos(), x.tan(), x.atan(), x.exp(), x.ln(), x.sqrt()];
        let calls =
            ["sin", "cos", "tan", "atan", "exp", "log", "sqrt"].map(|name| format!("{name}({x:.9}) as f64"));
        cases.extend(calls.into_iter().zip(hosts));
        cases.push((format!("pow({x:.9}, -1.7) as f64"), x.powf(-1.7)));
    }
    let (terms, hosts): (Vec<_>, Vec<_>) = cases.into_iter().unzip();
    for ((term, host), bits) in terms.iter().zip(hosts).zip(evaluate(&terms).unwrap()) {
        assert!(bits.abs_diff(host.to_bits()) <= 1, "{term} is {}, not {host}", f64::from_bits(bits));
    }
}

#[test]
fn reals_are_computed_in_f64_and_rounded_to_the_type_that_they_meet() {
    let cases = [
        ("PI", PI),
        ("0.1 + 0.2", 0.1 + 0.2),
        ("1 / 3.0", 1.0 / 3.0),
        ("1 / 3 + 0.5", 0.5),
        ("16777216.0 + 1 - 16777216", 1.0),
        ("-0.0", -0.0),
        ("abs(-0.0)", 0.0),
        ("abs(-2.5)", 2.5),
        ("min(2, 1.5) + max(0.0 / 0, 4) + clamp(9.5, 0, 8)", 13.5),
        ("1.5e-7", 1.5e-7),
        ("1.0e-42", 1.0e-42),
        ("-1.0e39", -1.0e39),
        ("1 / 0.0", f64::INFINITY),
        ("sqrt(-1.0)", f64::NAN),
        ("1 << 70", 2f64.powi(70)),
        ("if c then 0.7 else 2", 0.7),
        ("[0.25, -0.3][c]", -0.3),
    ];
    for float in FLOATS {
        let terms = cases.map(|(term, _)| format!("(let x: {} = {term} in x)", float.name()));
        assert_eq!(evaluate(&terms).unwrap(), cases.map(|(_, real)| float.nearest(real)), "{float:?}");
    }
    let typed = evaluate(&["(16777216.0 as f32) + 1 - 16777216".into()]).unwrap();
    assert_eq!(typed, [Float::F32.nearest(0.0)]);
}

#[test]
fn floor_round_and_as_give_the_integers_of_the_host() {
    for x in [0.0, 0.49999999999999994, 0.5, -0.5, 1.5, 2.5, -2.5, -2.7, 300.2, -4503599627370497.0f64] {
        let terms =
            [format!("floor({x:?}) as s64"), format!("round({x:?}) as s64"), format!("({x:?}) as u8")];
        let hosts = [x.floor() as i64 as u64, x.round() as i64 as u64, (x as u8).into()];
        assert_eq!(evaluate(&terms).unwrap(), hosts, "{x}");
    }
    assert_eq!(evaluate(&["(round(pow(2, 200)) >> 198) as u8".into()]).unwrap(), [4]);
}

#[test]
fn what_has_no_value_at_compile_time_is_refused_at_the_call() {
    for (term, cause) in [
        ("sin(c as f32) as f32", "known at compile time"),
        ("round(log(0))", "no integer"),
        ("floor(sqrt(-1.0))", "no integer"),
        ("abs(if c then 0.5 else -0.5)", "no float type"),
        ("0.5", "no float type"),
    ] {
        let error = evaluate(&[term.into()]).unwrap_err().to_string();
        assert!(error.contains(cause) && error.contains("reals.pia:3:"), "{error}");
    }
}
