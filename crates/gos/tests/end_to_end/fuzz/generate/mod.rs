//! A seeded generator of small, well-typed programs over the whole language.

mod addresses;
mod binders;
mod conversions;
mod data;
mod externs;
mod forms;
mod literals;
mod loops;
mod matrices;
mod scope;
mod sort;
mod storage;
mod terms;

use gos_frontend::value_type::IntType;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::types::{Format, Type};
pub use literals::random_bits;
use loops::Index;
use scope::{Entry, OWN_STATE, Reach, Role};
use sort::{COM, Ground, array, exp, unsigned, var};

/// Names that Verilog, or the module itself, has other uses for.
const AWKWARD_NAMES: [&str; 8] = ["reg", "out", "clk", "logic", "in_valid", "wire", "go", "out_0"];

/// In bytes. A longer program takes the time of many short ones, and finds less than they do.
const LONGEST_PROGRAM: usize = 2600;

/// From this seed on, every fifth program is about the shape of storage. The tests pick their programs from those before.
pub const FIRST_WITH_STORAGE: u64 = 3000;

/// The text of a program, and the Verilog of its externs.
pub fn program(seed: u64) -> (String, String) {
    let mut drafts = (0..).map(|attempt: u64| draft(Generator::new(seed, attempt)));
    drafts.find(|(text, _)| text.len() <= LONGEST_PROGRAM).expect("most programs are short")
}

/// Whether a seed gives sums of constant products.
pub fn is_matrix(seed: u64) -> bool {
    seed % 16 == 11
}

fn draft(mut generator: Generator) -> (String, String) {
    let text = if is_matrix(generator.seed) {
        generator.matrix()
    } else if generator.seed >= FIRST_WITH_STORAGE && generator.seed.is_multiple_of(5) {
        generator.storage_program()
    } else if generator.chance(20) {
        generator.formulas()
    } else {
        generator.loops_left = generator.pick(&[0, 0, 0, 1, 2, 2, 3, 4]);
        generator.items() + &generator.main()
    };
    let calls = |name: &str| text.contains(&format!("{name}("));
    let helpers = forms::HELPERS.iter().filter(|(name, _)| calls(name));
    let helpers: String = helpers.map(|(name, rest)| format!("def {name}{rest}\n")).collect();
    let import = if generator.imports_library { "import \"std\"\n" } else { "" };
    let declarations: String = generator.declarations.iter().map(|line| format!("{line}\n")).collect();
    (format!("{import}{declarations}{helpers}{text}"), generator.verilog)
}

struct Generator {
    seed: u64,
    rng: Xoshiro256PlusPlus,
    /// The integer types that most values of this program have.
    palette: Vec<IntType>,
    /// Its float, enums and records, and the format of that float.
    data_types: Vec<Type>,
    float: Option<Format>,
    /// Its `enum`s and `type`s.
    declarations: Vec<String>,
    has_aliases: bool,
    has_assertions: bool,
    imports_library: bool,
    /// How many names have been made.
    names: u32,
    scope: Vec<Entry>,
    /// What the term being made must not reach, and what it has reached.
    forbidden: Reach,
    reached: Reach,
    /// How many more loops may be made, how many are around the term being made, and the indices of those.
    loops_left: u32,
    loop_depth: u32,
    indices: Vec<Index>,
    /// How many more conversions may be a `match`.
    matches_left: u32,
    verilog: String,
}

impl Generator {
    fn new(seed: u64, attempt: u64) -> Self {
        let mut generator = Generator {
            seed,
            rng: Xoshiro256PlusPlus::seed_from_u64(seed ^ (attempt << 48)),
            palette: Vec::new(),
            data_types: Vec::new(),
            float: None,
            declarations: Vec::new(),
            has_aliases: false,
            has_assertions: false,
            imports_library: false,
            names: 0,
            scope: Vec::new(),
            forbidden: 0,
            reached: 0,
            loops_left: 0,
            loop_depth: 0,
            indices: Vec::new(),
            matches_left: 3,
            verilog: String::new(),
        };
        generator.palette = (0..3).map(|_| generator.fresh_int_type()).collect();
        generator.imports_library = generator.chance(12);
        generator.has_assertions = generator.chance(25);
        generator.forbidden = if generator.chance(30) { 0 } else { OWN_STATE };
        generator.draw_data_types();
        generator
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.below(100) < percent
    }

    fn below(&mut self, bound: u32) -> u32 {
        self.rng.random_range(0..bound)
    }

    fn between(&mut self, low: u32, high: u32) -> u32 {
        self.rng.random_range(low..=high)
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(&mut self.rng).expect("there are choices")
    }

    /// Constants and store come first, so that the definitions can use them.
    fn items(&mut self) -> String {
        let mut items = Vec::new();
        items.extend(self.chance(25).then(|| self.constant()));
        for _ in 0..self.pick(&[0, 0, 0, 1, 1, 2]) {
            items.push(self.state());
        }
        items.extend(self.chance(if self.loops_left > 0 { 40 } else { 25 }).then(|| self.memory()));
        items.extend(self.chance(20).then(|| self.external()));
        for _ in 0..self.pick(&[0, 1, 1, 1, 1, 2]) {
            items.push(self.any_definition());
        }
        if self.may(OWN_STATE) && self.chance(70) {
            items.push(self.definition_with_state());
        }
        items.into_iter().map(|item| item + "\n").collect()
    }

    fn any_definition(&mut self) -> String {
        let (order, depth) = (self.pick(&[0, 1, 1, 1, 1, 1, 2, 2, 3]), self.pick(&[1, 1, 1, 2]));
        self.definition(order, if order == 3 { 1 } else { depth })
    }

    fn constant(&mut self) -> String {
        let name = self.fresh_name("K");
        if self.chance(30) {
            self.declare(&name, exp(&unsigned(32)), Role::Counter);
            return format!("const {name} = {}", self.below(9));
        }
        let (int, length) = (self.palette[0], self.pick(&[2, 3, 5, 5, 8, 8, 8, 19, 19, 70, 300]));
        let ty = array(&Type::Int(int), length);
        self.declare(&name, exp(&ty), Role::Value);
        format!("const {name}: {ty} = {}", self.table(int, length))
    }

    fn table(&mut self, element: IntType, length: u32) -> String {
        let formula = format!("i * i * {} + {}", self.rng.random::<u32>(), self.below(100));
        format!("[for i in 0..{length} => {}]", literals::into_range(&formula, element))
    }

    fn state(&mut self) -> String {
        let (name, ty) = (self.fresh_name("r"), self.value_type());
        let initial = if self.chance(30) { "0".into() } else { self.literal(&ty) };
        self.declare(&name, var(&ty), Role::Variable);
        format!("state {name}: {} = {initial}", self.written(&ty))
    }

    fn memory(&mut self) -> String {
        let (name, element) = (self.fresh_name("m"), self.value_type());
        let length = self.pick(&[1, 2, 3, 4, 4, 5, 8, 8, 40]);
        let initial = match element {
            Type::Int(int) if self.chance(60) => self.table(int, length),
            _ if length < 5 && self.chance(50) => self.literal(&array(&element, length)),
            _ => "0".into(),
        };
        let ty = array(&element, length);
        self.declare(&name, var(&ty), Role::Memory);
        format!("memory {name}: {} = {initial}", self.written(&ty))
    }

    fn main(&mut self) -> String {
        let start = self.scope.len();
        let count = if self.chance(3) { 0 } else { self.between(2, 4) };
        let inputs: Vec<_> = (0..count).map(|index| self.input(index)).collect();
        let mut lines = Vec::new();
        for _ in 0..self.pick(&[0, 1, 1, 1, 2, 2]) {
            let ty = self.variable_type();
            lines.push(self.variable(&ty, 0));
        }
        lines.extend(self.chance(25).then(|| self.any_definition() + " in"));
        let depth = self.below(2);
        lines.extend(self.wants_loop(40).then(|| self.loop_statement()));
        lines.extend(self.exercises(0, depth));
        lines.extend(self.wants_loop(100).then(|| self.loop_statement()));
        lines.extend(self.float.map(|format| self.float_statement(format)));
        lines.extend(self.wants_assertion(60).then(|| self.assertion(1) + ";"));
        lines.extend(self.chance(15).then(|| self.parallel(1) + ";"));
        lines.extend(self.chance(25).then(|| self.term(&COM, 2) + ";"));
        lines.push(if self.chance(1) { "skip".into() } else { self.results(start) });
        format!("def main({}) =\n  {}\n", inputs.join(", "), lines.join("\n  "))
    }

    /// A program that is mostly operators, which the others have few of.
    fn formulas(&mut self) -> String {
        let inputs: Vec<_> = (0..4).map(|index| self.input(index)).collect();
        let formula = |_| {
            let data = self.data_type(|_| true).filter(|_| self.chance(40));
            let (ty, depth) = (data.unwrap_or_else(|| self.int_type()), self.between(1, 2));
            self.form(&exp(&ty), depth)
        };
        let results: Vec<_> = (0..5).map(formula).collect();
        format!("def main({}) =\n  ({})\n", inputs.join(", "), results.join(",\n   "))
    }

    fn input(&mut self, index: u32) -> String {
        let awkward = AWKWARD_NAMES[(self.seed + u64::from(index)) as usize % AWKWARD_NAMES.len()];
        let name = if self.chance(5) { awkward.into() } else { self.fresh_name("a") };
        let ty = self.value_type();
        self.declare(&name, exp(&ty), Role::Input);
        format!("{name}: {}", self.written(&ty))
    }

    /// One more expression, every value that nothing has used, and what is in the variables.
    fn results(&mut self, start: usize) -> String {
        let (ty, depth) = (self.value_type(), if self.scope.len() - start > 6 { 1 } else { 3 });
        let mut results = vec![self.term(&exp(&ty), depth)];
        let store = |&position: &usize| matches!(self.scope[position].role, Role::Variable | Role::Memory);
        let variables: Vec<_> = (0..self.scope.len()).filter(store).collect();
        for position in self.unused_values(start).into_iter().chain(variables) {
            match self.call(position, 0) {
                (place, Ground::Var(_)) => results.extend(self.chance(85).then(|| format!("!{place}"))),
                (value, _) => results.push(value),
            }
        }
        format!("({})", results.join(", "))
    }
}
