//! Every operator, comparison and conversion has the bits that the host gives.

use std::env;
use std::sync::Mutex;

use gos::sim::Simulation;
use gos::vectors::{Row, Runs};
use gos::{Compiler, Design, UBig};
use rand::SeedableRng;
use rand::rngs::StdRng;

use super::host::{FLOATS, Float};
use super::operands::{Operands, edge_operands, random_operands};
use crate::support::on_every_core;

/// Whether each is signed, and its width.
const INTEGERS: [(bool, u32); 5] = [(false, 1), (true, 8), (false, 16), (true, 32), (false, 64)];

/// A term over `a`, `b` and `n`, with the bits that it must give.
type Operation = (String, Box<dyn Fn(Operands) -> u64>);

fn operations(float: Float) -> Vec<Operation> {
    let mut all: Vec<Operation> = Vec::new();
    macro_rules! arithmetic {
        ($($op:tt)*) => {$(all.push((
            concat!("a ", stringify!($op), " b").into(),
            Box::new(move |x| float.compute(|a, b| a $op b, |a, b| a $op b, x.a, x.b)),
        ));)*};
    }
    macro_rules! comparisons {
        ($($op:tt)*) => {$(all.push((
            concat!("a ", stringify!($op), " b").into(),
            Box::new(move |x| (float.value(x.a) $op float.value(x.b)).into()),
        ));)*};
    }
    arithmetic!(+ - * /);
    comparisons!(== != < <= > >=);
    all.push((
        "sqrt(a)".into(),
        Box::new(move |x| float.compute(|a, _| a.sqrt(), |a, _| a.sqrt(), x.a, x.b)),
    ));
    all.push(("-a".into(), Box::new(move |x| x.a ^ float.sign_bit())));
    all.push(("abs(a)".into(), Box::new(move |x| x.a & !float.sign_bit())));
    for (name, host) in [("min", f64::min as fn(f64, f64) -> f64), ("max", f64::max)] {
        // The host leaves open which zero and which NaN it gives.
        let chosen = move |x: Operands| {
            let (a, b) = (float.value(x.a), float.value(x.b));
            if a == b || !b.is_nan() && host(a, b) == a || b.is_nan() && !a.is_nan() { x.a } else { x.b }
        };
        all.push((format!("{name}(a, b)"), Box::new(chosen)));
    }
    for other in FLOATS {
        all.push((format!("a as {}", other.name()), Box::new(move |x| other.nearest(float.value(x.a)))));
    }
    for (is_signed, width) in INTEGERS {
        let ty = format!("{}{width}", if is_signed { 's' } else { 'u' });
        let (count, mask) = (1i128 << width, u64::MAX >> (64 - width));
        let least = if is_signed { -count / 2 } else { 0 };
        let truncated =
            move |x: Operands| (float.value(x.a) as i128).clamp(least, least + count - 1) as u64 & mask;
        let converted =
            move |x: Operands| float.nearest_to_integer((i128::from(x.n) - least) % count + least);
        all.push((format!("a as {ty}"), Box::new(truncated)));
        all.push((format!("n as {ty} as {}", float.name()), Box::new(converted)));
    }
    all
}

/// A program with a port for each operation on a format. `arguments` stand for `a`, `b` and `n`.
fn read(float: Float, operations: &[Operation], arguments: &str) -> Design {
    let terms: Vec<&str> = operations.iter().map(|(term, _)| term.as_str()).collect();
    let parameters = format!("a: {0}, b: {0}, n: u64", float.name());
    let program = format!(
        "import \"std\"\ndef all(a, b, n) = ({})\ndef main({parameters}) = all({arguments})",
        terms.join(", ")
    );
    Compiler::new().read_text("floats.pia", &program).unwrap_or_else(|error| panic!("{arguments}: {error}"))
}

struct Subject {
    float: Float,
    operations: Vec<Operation>,
    design: Design,
}

impl Subject {
    fn new(float: Float) -> Self {
        let operations = operations(float);
        Subject { float, design: read(float, &operations, "a, b, n"), operations }
    }

    /// The inputs, and the host's results.
    fn rows(&self, cases: &[Operands]) -> (Vec<Row>, Vec<Row>) {
        let result = |&x: &Operands| self.operations.iter().map(|(_, host)| UBig::from(host(x))).collect();
        (
            cases.iter().map(|x| [x.a, x.b, x.n].map(UBig::from).into()).collect(),
            cases.iter().map(result).collect(),
        )
    }

    fn interpret(&self, design: &Design, cases: &[Operands]) {
        let (inputs, expected) = self.rows(cases);
        let results = design.run(&Runs::from(inputs)).unwrap();
        assert_eq!(results.len(), cases.len());
        for ((case, ours), hosts) in cases.iter().zip(results).zip(expected) {
            for (at, (term, _)) in self.operations.iter().enumerate() {
                assert!(
                    ours[at] == hosts[at],
                    "{:?}: `{term}` of {case:x?} is {:#x}, not {:#x}",
                    self.float,
                    ours[at],
                    hosts[at]
                );
            }
        }
    }

    fn interpret_random(&self, count: usize, seed: u64) {
        let mut random = StdRng::seed_from_u64(seed);
        for done in (0..count).step_by(10_000) {
            let batch = (done..count.min(done + 10_000)).map(|_| random_operands(self.float, &mut random));
            self.interpret(&self.design, &batch.collect::<Vec<_>>());
        }
    }

    /// Constant operands take other paths through the elaborator.
    fn fold(&self, case: Operands) {
        let (name, width) = (self.float.name(), self.float.sign_bit().ilog2() + 1);
        let [a, b] = [case.a, case.b].map(|bits| format!("[{bits} as u{width}] as {name}"));
        self.interpret(&read(self.float, &self.operations, &format!("{a}, {b}, {} as u64", case.n)), &[case]);
    }

    fn simulate(&self, cases: &[Operands]) {
        let (build, (inputs, expected)) = (Compiler::new().build(&self.design).unwrap(), self.rows(cases));
        assert_eq!(build.ii(), 1);
        Simulation::default().run_build(&build, &[], &inputs, &expected).unwrap();
    }
}

#[test]
fn the_interpreter_gives_the_bits_of_the_host() {
    for float in FLOATS {
        let subject = Subject::new(float);
        subject.interpret(&subject.design, &edge_operands(float));
        subject.interpret_random(100, 1);
    }
}

#[test]
fn the_verilog_gives_the_bits_of_the_host() {
    for float in [Float::F16, Float::F32] {
        Subject::new(float).simulate(&edge_operands(float));
    }
}

#[test]
fn constants_fold_to_the_bits_of_the_host() {
    let subject = Subject::new(Float::F16);
    edge_operands(Float::F16).into_iter().step_by(47).for_each(|case| subject.fold(case));
}

#[test]
#[ignore = "`make float-test` runs it in a release build"]
fn long_campaign() {
    let setting = |name: &str| env::var(name).expect(name).parse::<u64>().expect(name);
    let (count, seed, waiting) = (setting("FLOAT_COUNT"), setting("FLOAT_SEED"), Mutex::new(FLOATS.to_vec()));
    on_every_core(|| {
        for float in std::iter::from_fn(|| waiting.lock().unwrap().pop()) {
            let subject = Subject::new(float);
            let edges = edge_operands(float);
            edges.iter().for_each(|&case| subject.fold(case));
            let mut random = StdRng::seed_from_u64(!seed);
            subject.simulate(
                &[edges, (0..2000).map(|_| random_operands(float, &mut random)).collect()].concat(),
            );
            subject.interpret_random(count as usize, seed);
            let (name, operations) = (float.name(), subject.operations.len());
            println!("{name}: each of {operations} operations agrees on {count} cases from seed {seed}");
        }
    });
}
