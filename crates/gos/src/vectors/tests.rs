//! CSV as people save it, and what is said of a bad file.

use dashu_int::UBig;
use gos_frontend::value_type::IntType;
use gos_frontend::{ValueType, text};
use proptest::prelude::*;

use super::*;

fn int(signed: bool, width: u32) -> ValueType {
    ValueType::Int(IntType { signed, width })
}

fn port(name: &str, ty: ValueType) -> Port {
    Port { name: name.into(), ty }
}

/// `(x: s8, a: [u4; 2]): (s8, [u4; 2])`
fn ports() -> Ports {
    let pair = ValueType::Array(Box::new(int(false, 4)), 2);
    Ports {
        inputs: vec![port("x", int(true, 8)), port("a", pair.clone())],
        outputs: vec![port("out_0", int(true, 8)), port("out_1", pair)],
    }
}

fn rows<const N: usize>(rows: &[[u32; N]]) -> Vec<Row> {
    rows.iter().map(|row| row.map(UBig::from).to_vec()).collect()
}

fn read(csv: &str) -> Result<Runs, Error> {
    Runs::from_csv(&ports(), "runs.csv", csv)
}

#[test]
fn every_way_of_saving_gives_the_same_runs() {
    for csv in [
        "x,a\n-1,33\n5,0\n",
        "x,a\n255,0x21\n+5,-0",
        "x,a\n0XFF,0b10_0001\n005,false",
        "\u{feff}x,a\r\n-1,33\r\n5,0\r\n",
        "x,a\r-1,33\r5,0\r",
        "sep=;\nx;a\n−1;33,0\n5;0\n",
        "x\ta\n-1\t33.00\n5\t0\n",
        "x,a\n-1.000000e+00,3.3E1\n5.0000,0.000e0\n",
        "x,a\n-1E+00,3.3E+01\n5E+00,0E+00\n",
        "x    a\n-1   33\n 5    0\n",
        " A , X \n 33 , \"-1\" \n\u{a0}0,5\n",
        "a[1],x,A [ 0 ]\n2,-1,1\n0,5,0\n",
        "Runs of x and a, 6\" board\n\n\"x\",\"a\",,\n,,,\n-1,33,,\n\n# the second\n5,0\n\n",
        ",x,a,note\n0,-1,33,\"two\nlines, quoted\"\n1,5,0\n",
    ] {
        assert_eq!(read(csv).unwrap().inputs, rows(&[[255, 33], [5, 0]]), "{csv:?}");
    }
}

#[test]
fn utf16_is_decoded() {
    let bytes: Vec<u8> = "\u{feff}x\ta\r\n1\t2\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(read(&text::decode(&bytes)).unwrap().inputs, rows(&[[1, 2]]));
}

#[test]
fn faults_name_their_place_and_cause() {
    for (csv, place, cause) in [
        ("", "", "is empty"),
        ("1,2\n3,4\n", "1:1", "no column for `x`"),
        ("title\nx,a[0]\n1,2\n", "2:1", "no column for `a[1]`"),
        ("x,a,a[1]\n", "1:5", "`a[1]` is given twice"),
        ("x,a[0],a\n", "1:8", "`a` is given twice"),
        ("x,a[2]\n", "1:3", "no element of `a: [u4; 2]`"),
        ("x,a,out\n", "1:5", "no result called `out`"),
        ("x,a\n\n\n1, 256\n", "4:4", "`256` does not fit `a: [u4; 2]`"),
        ("x,a\n-129,0\n", "2:1", "from -128 to 127"),
        ("x,a[0],a[1]\n0,0,-1\n", "2:5", "from 0 to 15"),
        ("x,a\n1,\n", "2:3", "the cell for `a` is empty"),
        ("x,a\n1\n", "2:1", "fewer cells"),
        ("x,a\n1,2,5\n", "2:5", "more cells"),
        ("x,a\n\"1,000\",2\n", "2:1", "thousands"),
        ("x;a\n1;1.000\n", "2:3", "thousands"),
        ("x,a\n1,1.2E+2\n", "2:3", "all the digits"),
        ("x,a\n1,1.25e1\n", "2:3", "not a whole number"),
        ("x,a\n#N/A,1\n", "2:1", "not a whole number"),
        ("note,x,a\n\"é,\"\"\",0x,1\n", "2:8", "`0x` is not a whole number"),
    ] {
        let message = read(csv).unwrap_err().to_string();
        assert!(
            message.contains(&format!("runs.csv:{place}")) && message.contains(cause),
            "{csv:?}: {message}"
        );
    }
}

#[test]
fn an_unknown_column_is_a_warning() {
    let runs = read("x,a,otu_0\n1,2,3\n").unwrap();
    assert_eq!(runs.warnings[0].message, "the column `otu_0` is ignored");
}

#[test]
fn letter_case_decides_only_when_it_must() {
    let ports = Ports { inputs: vec![port("ab", int(false, 8)), port("AB", int(false, 8))], outputs: vec![] };
    assert_eq!(Runs::from_csv(&ports, "", "AB,ab\n1,2").unwrap().inputs, rows(&[[2, 1]]));
    let message = Runs::from_csv(&ports, "", "Ab,ab\n1,2").unwrap_err().to_string();
    assert!(message.contains("`Ab` could be `ab` or `AB`"), "{message}");
}

#[test]
fn a_parameter_called_out_takes_the_first_such_column() {
    let ports = Ports { inputs: vec![port("out", int(false, 8))], outputs: vec![port("out", int(false, 8))] };
    let runs = Runs::from_csv(&ports, "", "out,out\n1,2").unwrap();
    assert_eq!(runs.inputs, rows(&[[1]]));
    assert!(runs.verify(&rows(&[[2]])).is_ok() && runs.verify(&rows(&[[1]])).is_err());
}

#[test]
fn rows_count_the_runs_of_a_design_without_parameters() {
    let ports = Ports { inputs: vec![], outputs: vec![port("out", int(false, 8))] };
    for csv in ["\n\n\n", "out\n1\n2\n", "run\n1\n2\n"] {
        assert_eq!(Runs::from_csv(&ports, "", csv).unwrap().inputs.len(), 2, "{csv:?}");
    }
}

#[test]
fn a_wrong_expectation_shows_its_cell_and_both_values() {
    let runs = read("x,a,out_0,out_1[1]\n0,0,,2\n0,0,-3,2\n").unwrap();
    runs.verify(&rows(&[[9, 0x2f], [253, 0x20]])).unwrap();
    let message = runs.verify(&rows(&[[9, 0x2f], [252, 0x20]])).unwrap_err().to_string();
    for part in ["runs.csv:3:5", "run 2 gives `out_0` = -4 (0xfc)", "expected -3 (0xfd)"] {
        assert!(message.contains(part), "{message}");
    }
}

#[test]
fn results_are_written_in_both_notations() {
    let results = rows(&[[254, 0x21]]);
    assert_eq!(ports().results_csv(&results, Notation::Elements), "out_0,out_1[0],out_1[1]\n-2,1,2\n");
    assert_eq!(ports().results_csv(&results, Notation::Raw), "out_0,out_1\n0xfe,0x21\n");
}

fn value_types() -> impl Strategy<Value = ValueType> {
    (any::<bool>(), 1..200u32).prop_map(|(signed, width)| int(signed, width)).prop_recursive(
        2,
        8,
        3,
        |inner| {
            prop_oneof![
                (inner.clone(), 1..4u32)
                    .prop_map(|(element, length)| ValueType::Array(Box::new(element), length)),
                prop::collection::vec(inner, 2..4).prop_map(ValueType::Tuple),
            ]
        },
    )
}

proptest! {
    #[test]
    fn printed_results_read_back(ty in value_types(), seed: u64, raw: bool) {
        let printer = Ports { inputs: vec![], outputs: vec![port("out", ty)] };
        let reader = Ports { inputs: printer.outputs.clone(), outputs: vec![] };
        let values = Runs::random(&reader, 3, seed).inputs;
        let csv = printer.results_csv(&values, if raw { Notation::Raw } else { Notation::Elements });
        prop_assert_eq!(&Runs::from_csv(&reader, "", &csv).unwrap().inputs, &values);
        prop_assert!(Runs::from_csv(&printer, "", &csv).unwrap().verify(&values).is_ok());
    }

    #[test]
    fn any_text_gives_runs_that_fit_or_an_error_with_a_place(
        header in "(x,a\n|x;a;out_0\n|a\\[0\\] a\\[1\\] x\n)?",
        rest in "(x|a|out_1|0x|[0-9]{1,3}|[-+.,;\t\n\r \"#\\[\\]é\u{feff}\u{a0}]|\\PC){0,40}",
    ) {
        match read(&(header + &rest)) {
            Ok(runs) => prop_assert!(runs.inputs.concat().iter().all(|value| *value < UBig::from(256u32))),
            Err(error) => prop_assert!(error.to_string().contains("runs.csv")),
        }
    }
}
