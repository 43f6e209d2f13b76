//! A naive evaluator of the syntax tree: sequential, left to right and call by name.
//!
//! It is a second opinion on the elaborator, so it shares nothing with the compiler but the parser and the
//! resolution of names. A `share` is a `def` here, `||` is `;`, and nothing is known at compile time.

mod calls;
mod copies;
mod data;
mod floats;
mod forms;
mod loops;
mod terms;

use std::cell::RefCell;
use std::collections::HashSet;
use std::rc::Rc;

use dashu_int::UBig;
use gos_frontend::names::Names;
use gos_frontend::syntax::ast::{Ast, BinderId, Binding, Extern, Item, TermId, TypeId};
use gos_frontend::{Analysis, Span, ValueType};

use super::features::Features;
use super::types::Type;
use copies::Copies;
use data::{Data, Part};

/// Why evaluation stopped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stuck {
    /// The program breaks a rule of the language.
    Wrong(&'static str),
    /// A run takes more than [`STEPS_IN_A_RUN`].
    TooLong,
}

type Eval<T> = Result<T, Stuck>;

/// Call by name can take exponential time, and such programs make slow tests.
const STEPS_IN_A_RUN: u32 = 6000;

/// What a name stands for.
#[derive(Clone)]
enum Thunk<'a> {
    Term(TermId, Env<'a>),
    Definition(&'a Binding, Env<'a>),
    Extern(&'a Extern, Env<'a>),
    /// An argument that no parameter has taken yet, and how many terms were under evaluation at its call.
    Argument(TermId, Env<'a>, usize),
    /// Another thunk, seen through a written type.
    Annotated(Rc<Thunk<'a>>, TypeId, Env<'a>),
    Ready(Outcome),
    /// The `r` and the `w` of `new(fun(r, w) => t)`.
    Reader(Place),
    Acceptor(Place),
}

/// What a term gives when it has all its arguments.
#[derive(Clone)]
enum Outcome {
    Value(Data),
    Done,
    Place(Place),
}

#[derive(Clone)]
struct Place {
    variable: Rc<RefCell<Data>>,
    path: Vec<Part>,
}

/// The names in scope, innermost first.
#[derive(Clone, Default)]
struct Env<'a>(Option<Rc<(BinderId, Thunk<'a>, Env<'a>)>>);

impl Thunk<'_> {
    fn depth_of_call(&self) -> Option<usize> {
        match self {
            Thunk::Argument(.., depth) => Some(*depth),
            Thunk::Annotated(inner, ..) => inner.depth_of_call(),
            _ => None,
        }
    }

    /// From now on each use is a copy.
    fn by_name(&self) -> Self {
        match self {
            Thunk::Argument(term, env, _) => Thunk::Term(*term, env.clone()),
            Thunk::Annotated(inner, ty, env) => Thunk::Annotated(Rc::new(inner.by_name()), *ty, env.clone()),
            other => other.clone(),
        }
    }

    fn value(data: Data) -> Self {
        Thunk::Ready(Outcome::Value(data))
    }

    fn place(place: Place) -> Self {
        Thunk::Ready(Outcome::Place(place))
    }
}

impl Outcome {
    fn value(self) -> Eval<Data> {
        match self {
            Outcome::Value(data) => Ok(data),
            _ => Err(Stuck::Wrong("a value is needed")),
        }
    }

    fn place(self) -> Eval<Place> {
        match self {
            Outcome::Place(place) => Ok(place),
            _ => Err(Stuck::Wrong("a place is needed")),
        }
    }
}

impl Place {
    fn new(initial: Data) -> Place {
        Place { variable: Rc::new(RefCell::new(initial)), path: Vec::new() }
    }

    fn read(&self) -> Eval<Data> {
        self.path.iter().try_fold(self.variable.borrow().clone(), |whole, part| whole.part(part))
    }
}

impl<'a> Env<'a> {
    fn with(&self, binder: BinderId, thunk: Thunk<'a>) -> Env<'a> {
        Env(Some(Rc::new((binder, thunk, self.clone()))))
    }

    fn get(&self, wanted: BinderId) -> Eval<&Thunk<'a>> {
        let (binder, thunk, outer) = self.0.as_deref().ok_or(Stuck::Wrong("a name is not in scope"))?;
        if *binder == wanted { Ok(thunk) } else { outer.get(wanted) }
    }
}

/// A design whose state and memories last from one run to the next.
pub struct Machine<'a> {
    ast: &'a Ast,
    names: &'a Names,
    globals: Env<'a>,
    main: &'a Binding,
    /// Set in a term that is evaluated only for its type, whose writes are dropped.
    rehearsing: bool,
    evaluated: HashSet<BinderId>,
    copies: Copies,
    /// What the runs so far have really done, of the things that leave no trace in the core term.
    pub features: Features,
    steps: u32,
}

impl<'a> Machine<'a> {
    pub fn new(analysis: &'a Analysis) -> Eval<Self> {
        let main = analysis.top("main").or(Err(Stuck::Wrong("there is no `main`")))?;
        let Analysis { ast, names, .. } = analysis;
        let mut machine = Machine {
            ast,
            names,
            globals: Env::default(),
            main,
            rehearsing: false,
            evaluated: HashSet::new(),
            copies: Copies::default(),
            features: Features::new(),
            steps: 0,
        };
        for item in &ast.items {
            machine.steps = 0;
            let env = machine.globals.clone();
            let thunk = match item {
                Item::Const(constant) => {
                    Thunk::value(machine.annotated_value(constant.value, constant.ty, &env)?)
                }
                Item::Binding(binding) => Thunk::Definition(binding, env.clone()),
                Item::State(variable) | Item::Memory(variable) => {
                    Thunk::place(machine.variable(variable, &env)?)
                }
                Item::Extern(module) => Thunk::Extern(module, env.clone()),
            };
            machine.globals = env.with(item.binder(), thunk);
        }
        Ok(machine)
    }

    /// The name and type of each parameter of `main`.
    pub fn inputs(&mut self) -> Eval<Vec<(&'a str, Type)>> {
        let (ast, env) = (self.ast, self.globals.clone());
        let mut inputs = Vec::new();
        for parameter in &self.main.parameters {
            let ty = parameter.ty.ok_or(Stuck::Wrong("a port has no type"))?;
            inputs.push((&**ast.name(parameter.binder), self.value_type(ty, &env)?));
        }
        Ok(inputs)
    }

    /// One run on the bits of each parameter. Gives the type and bits of each output port.
    pub fn run(&mut self, inputs: &[UBig]) -> Eval<Vec<(ValueType, UBig)>> {
        self.steps = 0;
        self.copies.repeat();
        let argument = |(bits, (_, ty)): (&UBig, _)| Thunk::value(Data::from_bits(&bits.clone().into(), &ty));
        let arguments: Vec<Thunk> = inputs.iter().zip(self.inputs()?).map(argument).collect();
        let ports = match self.force(&Thunk::Definition(self.main, self.globals.clone()), &arguments)? {
            Outcome::Done => Vec::new(),
            Outcome::Value(Data::Tuple(members)) => members,
            outcome => vec![outcome.value()?],
        };
        let is_record = |(_, ty): &(_, Type)| matches!(ty, Type::Record(_));
        let has_record =
            self.inputs()?.iter().any(is_record) || ports.iter().any(|port| matches!(port, Data::Record(_)));
        self.note("a record as a port", has_record);
        Ok(ports.iter().map(|port| (port.ty().of_port(), port.bits())).collect())
    }

    /// Where the names are declared that have not been evaluated so far.
    pub fn idle_names(&self) -> Vec<Span> {
        let binders = self.ast.binders.iter_enumerated();
        binders.filter(|(id, _)| !self.evaluated.contains(id)).map(|(_, binder)| binder.span).collect()
    }

    fn note(&mut self, feature: &'static str, is_present: bool) {
        if is_present && !self.rehearsing {
            self.features.insert(feature);
        }
    }

    fn rehearse<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::replace(&mut self.rehearsing, true);
        let result = work(self);
        self.rehearsing = before;
        result
    }

    fn write(&mut self, place: &Place, value: &Data) -> Eval<Outcome> {
        self.note("a write to a field", place.path.iter().any(|part| matches!(part, Part::Field(_))));
        if !self.rehearsing {
            place.variable.borrow_mut().write(&place.path, value)?;
        }
        Ok(Outcome::Done)
    }
}
