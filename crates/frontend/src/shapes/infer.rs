//! The typing rules for shapes.

use index_vec::index_vec;
use rustc_hash::FxHashMap;

use super::mismatch::{Explainer, Role};
use super::table::{COM, Class, EXP, Node, NodeId, STREAM, Table, VAR};
use super::{Shapes, too_large};
use crate::internal::LoopTerm;
use crate::names::{Builtin, Intrinsic, NamedType, Names, Target};
use crate::syntax::MAX_ERRORS;
use crate::syntax::ast::*;
use crate::syntax::forms::{CaseKind, Form, PortKind, TypeDefinition, TypeForm};
use crate::{Diagnostic, Limits, Sources, with_stack};

/// Infers the shape of every binder.
pub(crate) fn infer(
    ast: &Ast,
    names: &Names,
    sources: &Sources,
    limits: &Limits,
) -> (Shapes, Vec<Diagnostic>) {
    let shapes = Shapes {
        table: Table::new((limits.steps / 2).max(1)),
        binders: index_vec![None; ast.binders.len()],
        substitutions: FxHashMap::default(),
        limits: *limits,
    };
    let defs = FxHashMap::default();
    let mut this = Inference { ast, names, sources, shapes, defs, level: 0, shares: 0, errors: Vec::new() };
    for item in ast.items.iter().take_while(|_| !names.too_deep) {
        this.item(item);
        if this.shapes.table.is_exhausted() {
            this.errors.push(too_large(limits).label(ast[item.binder()].span, ""));
            return (this.shapes, this.errors);
        }
    }
    if !names.too_deep {
        ast.forms.declarations.iter().for_each(|declared| this.type_definition(&declared.definition));
        for process in &ast.forms.processes {
            this.check(process.body, COM, Role::Process);
            this.bind(process.binder, COM);
        }
        for test in &ast.forms.tests {
            let shape = this.check_in_class(test.body, Class::Ground);
            this.bind(test.binder, shape);
        }
    }
    (this.shapes, this.errors)
}

/// What a use of a `def` must do.
#[derive(Clone, Copy, Default)]
struct Def {
    is_generic: bool,
    /// Whether a copy of it holds a `share`.
    holds_share: bool,
}

struct Inference<'a> {
    ast: &'a Ast,
    names: &'a Names,
    sources: &'a Sources,
    shapes: Shapes,
    defs: FxHashMap<BinderId, Def>,
    /// How many `def`s enclose the current term.
    level: u32,
    /// How many `share`s, and uses of `def`s that hold one, have been passed.
    shares: usize,
    errors: Vec<Diagnostic>,
}

impl Inference<'_> {
    fn report(&mut self, explain: impl FnOnce(Explainer) -> Diagnostic) {
        let Inference { ast, names, sources, shapes: Shapes { table, .. }, .. } = &*self;
        if self.errors.len() < MAX_ERRORS && !table.is_exhausted() {
            self.errors.push(explain(Explainer { ast, names, sources, table }));
        }
    }

    fn unknown(&mut self, class: Class) -> NodeId {
        self.shapes.table.unknown(self.level, class)
    }

    fn function(&mut self, parameters: &[NodeId], result: NodeId) -> NodeId {
        self.shapes.table.function(parameters, result)
    }

    fn bind(&mut self, binder: BinderId, shape: NodeId) {
        self.shapes.binders[binder] = Some((shape, self.ast[binder].span));
    }

    fn item(&mut self, item: &Item) {
        match item {
            Item::Const(declared) => self.declaration(declared, EXP),
            Item::State(declared) if let Some(&kind) = self.ast.forms.ports.get(&declared.binder) => {
                self.declaration(declared, if kind == PortKind::Setting { EXP } else { STREAM })
            }
            Item::State(declared) | Item::Memory(declared) => self.declaration(declared, VAR),
            Item::Binding(binding) => self.binding(binding),
            Item::Extern(module) => {
                let parameters = self.parameters(&module.parameters);
                self.ty(module.result);
                self.values([module.latency].into_iter().chain(module.interval).chain(module.model));
                let shape = self.function(&parameters, EXP);
                self.bind(module.binder, shape);
            }
        }
    }

    fn type_definition(&mut self, definition: &TypeDefinition) {
        match definition {
            TypeDefinition::Alias(parameters, ty) => {
                parameters.iter().for_each(|&binder| self.bind(binder, EXP));
                self.ty(*ty);
            }
            TypeDefinition::Enum(variants) => {
                variants.iter().flat_map(|(_, values)| values).for_each(|&ty| _ = self.ty(ty))
            }
        }
    }

    fn declaration(&mut self, declared: &Declaration, shape: NodeId) {
        self.annotation(declared.ty);
        self.values([declared.value]);
        self.bind(declared.binder, shape);
    }

    fn binding(&mut self, binding: &Binding) {
        self.values(binding.copies);
        if self.ast[binding.binder].kind == BinderKind::Share {
            self.shares += 1;
            let shape = self.abstraction(&binding.parameters, binding.result, binding.body);
            return self.bind(binding.binder, shape);
        }
        let shares_before = self.shares;
        self.level += 1;
        let shape = self.abstraction(&binding.parameters, binding.result, binding.body);
        self.level -= 1;
        let is_generic = self.shapes.table.generalise(shape, self.level);
        self.defs.insert(binding.binder, Def { is_generic, holds_share: self.shares > shares_before });
        self.bind(binding.binder, shape);
    }

    fn abstraction(&mut self, parameters: &[Parameter], result: Option<TypeId>, body: TermId) -> NodeId {
        let parameters = self.parameters(parameters);
        let shape = self.annotation(result).unwrap_or_else(|| self.unknown(Class::Any));
        self.check(body, shape, result.map_or(Role::Other, Role::Annotated));
        self.function(&parameters, shape)
    }

    fn parameters(&mut self, parameters: &[Parameter]) -> Vec<NodeId> {
        let bind = |parameter: &Parameter| {
            let shape = self.annotation(parameter.ty).unwrap_or_else(|| self.unknown(Class::Any));
            self.bind(parameter.binder, shape);
            shape
        };
        parameters.iter().map(bind).collect()
    }

    fn pattern(&mut self, pattern: &Pattern) {
        match pattern {
            Pattern::Name(binder) => self.bind(*binder, EXP),
            Pattern::Ignore => {}
            Pattern::Tuple(members, _) => members.iter().for_each(|member| self.pattern(member)),
        }
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Let(pattern, ty, value) => {
                self.annotation(*ty);
                self.check(*value, EXP, Role::Let);
                self.pattern(pattern);
            }
            Statement::New(declared) => self.declaration(declared, VAR),
            Statement::Binding(binding) => self.binding(binding),
            Statement::Do(command) => self.check(*command, COM, Role::BeforeSemicolon),
        }
    }

    fn values(&mut self, terms: impl IntoIterator<Item = TermId>) -> NodeId {
        terms.into_iter().for_each(|term| self.check(term, EXP, Role::Other));
        EXP
    }

    /// Requires `term` to have a shape. The demand goes down to the branch or result that must meet it.
    fn check(&mut self, term: TermId, expected: NodeId, role: Role) {
        with_stack(|| match &self.ast[term].kind {
            TermKind::Block(statements, result) => {
                statements.iter().for_each(|statement| self.statement(statement));
                self.check(*result, expected, role);
            }
            TermKind::If(guard, then, Some(otherwise)) => {
                let is_open = matches!(self.shapes.table[expected], Node::Unknown { .. });
                self.values([*guard]);
                self.check(*then, expected, role);
                self.check(*otherwise, expected, if is_open { Role::Else(*then) } else { role });
            }
            TermKind::Error if let Some(Form::Match(subject, arms)) = Form::of(self.ast, term) => {
                let is_open = matches!(self.shapes.table[expected], Node::Unknown { .. });
                self.values([*subject]);
                for (at, (case, body)) in arms.iter().enumerate() {
                    case.walk(&mut |case| {
                        if let CaseKind::Any(Some(binder)) = case.kind {
                            self.bind(binder, EXP);
                        }
                    });
                    self.check(*body, expected, if is_open && at > 0 { Role::Else(arms[0].1) } else { role });
                }
            }
            _ => {
                let found = self.infer(term);
                if let Err(unify_error) = self.shapes.table.unify(found, expected) {
                    self.report(|explainer| explainer.mismatch(term, found, expected, role, unify_error));
                }
            }
        });
    }

    /// Checks `term` against a new unknown of this class, and returns that.
    fn check_in_class(&mut self, term: TermId, class: Class) -> NodeId {
        let shape = self.unknown(class);
        self.check(term, shape, Role::Other);
        shape
    }

    fn infer(&mut self, term: TermId) -> NodeId {
        match LoopTerm::of(self.ast, term) {
            Some(LoopTerm::While { condition, body, .. }) => {
                self.values([condition]);
                self.check(body, COM, Role::WhileBody);
                return COM;
            }
            // The rest has the shapes of a plain `for`.
            Some(LoopTerm::For(shared)) => _ = self.values(shared.copies),
            None => {}
        }
        match &self.ast[term].kind {
            TermKind::Error if let Some(form) = Form::of(self.ast, term) => self.form(term, form),
            TermKind::Name(_) | TermKind::Error => self.name(term),
            TermKind::Integer(_) | TermKind::Bool(_) => EXP,
            TermKind::Skip => COM,
            TermKind::Tuple(parts) | TermKind::Array(parts) => self.values(parts.iter().copied()),
            TermKind::Block(..) | TermKind::If(_, _, Some(_)) => self.check_in_class(term, Class::Any),
            TermKind::Fun(parameters, body) => self.abstraction(parameters, None, *body),
            TermKind::Par(commands) => {
                commands.iter().for_each(|&command| self.check(command, COM, Role::Parallel));
                COM
            }
            TermKind::If(guard, then, None) => {
                self.values([*guard]);
                let errors_before = self.errors.len();
                self.check(*then, COM, Role::LoneBranch);
                // If the `else` was forgotten, one error says so.
                if self.errors.len() == errors_before { COM } else { self.unknown(Class::Any) }
            }
            TermKind::Comprehension(range, element) => self.for_loop(range, *element, EXP, Role::Other),
            TermKind::For(range, command) => self.for_loop(range, *command, COM, Role::LoopBody),
            TermKind::Fold(fold) => {
                self.values([fold.initial]);
                self.pattern(&fold.pattern);
                self.for_loop(&fold.range, fold.next, EXP, Role::Other)
            }
            TermKind::Assign(place, value) => {
                self.check(*place, VAR, Role::Assigned);
                self.values([*value]);
                COM
            }
            TermKind::Chain(first, links) => {
                self.values([*first].into_iter().chain(links.iter().map(|link| link.operand)))
            }
            TermKind::Unary(_, operand) => self.values([*operand]),
            TermKind::Read(place) => {
                self.check(*place, VAR, Role::Read);
                EXP
            }
            TermKind::Cast(value, ty) => {
                self.values([*value]);
                self.ty(*ty)
            }
            TermKind::Call(function, arguments) => self.call(*function, arguments),
            TermKind::Index(whole, index) => self.part(*whole, [*index]),
            TermKind::Slice(whole, low, high) => self.part(*whole, [*low, *high]),
        }
    }

    fn form(&mut self, term: TermId, form: &Form) -> NodeId {
        match form {
            Form::Real(_) | Form::Text(_) => EXP,
            Form::Record(fields) => self.values(fields.iter().map(|&(_, value)| value)),
            Form::Update(whole, fields) => {
                self.values([*whole].into_iter().chain(fields.iter().map(|&(_, value)| value)))
            }
            &Form::Field(whole, label) => match self.names.variant(label) {
                Some(variant) => self.function(&vec![EXP; variant.values], EXP),
                // An unknown name may have been meant as an enum.
                None if matches!(self.ast[whole].kind, TermKind::Name(_))
                    && self.names.target(whole).is_none()
                    && self.names.intrinsic(whole).is_none() =>
                {
                    self.unknown(Class::Any)
                }
                None => self.part(whole, []),
            },
            Form::Match(..) => self.check_in_class(term, Class::Any),
        }
    }

    fn for_loop(&mut self, range: &Range, body: TermId, shape: NodeId, role: Role) -> NodeId {
        self.values([range.low, range.high]);
        self.bind(range.index, EXP);
        self.check(body, shape, role);
        shape
    }

    /// A part of a value is a value, and a part of a variable is a variable.
    fn part(&mut self, whole: TermId, bounds: impl IntoIterator<Item = TermId>) -> NodeId {
        let shape = self.check_in_class(whole, Class::Data);
        self.values(bounds);
        shape
    }

    fn call(&mut self, function: TermId, arguments: &[TermId]) -> NodeId {
        let mut shape = self.check_in_class(function, Class::Any);
        for (given, &argument) in arguments.iter().enumerate() {
            let (parameter, result) = match self.shapes.table[shape] {
                Node::Arrow(parameter, result) => (parameter, result),
                _ => {
                    let (parameter, result) = (self.unknown(Class::Any), self.unknown(Class::Any));
                    let arrow = self.function(&[parameter], result);
                    if self.shapes.table.unify(shape, arrow).is_err() {
                        self.report(|explainer| explainer.not_callable(function, shape, arguments, given));
                    }
                    (parameter, result)
                }
            };
            self.check(argument, parameter, Role::Argument(function));
            shape = result;
        }
        shape
    }

    fn name(&mut self, term: TermId) -> NodeId {
        let binder = match self.names.target(term) {
            Some(Target::Binder(binder)) => binder,
            Some(Target::Builtin(builtin)) => return self.builtin(builtin),
            None if let Some(intrinsic) = self.names.intrinsic(term) => return self.intrinsic(intrinsic),
            None => return self.unknown(Class::Any),
        };
        let (shape, _) = self.shapes.binders[binder].expect("a name is defined before it is used");
        let def = self.defs.get(&binder).copied().unwrap_or_default();
        self.shares += usize::from(def.holds_share);
        if !def.is_generic {
            return shape;
        }
        let mut fresh = FxHashMap::default();
        let copy = self.shapes.table.instantiate(shape, self.level, &mut fresh);
        if def.holds_share {
            self.shapes.substitutions.insert(term, fresh);
        }
        copy
    }

    fn builtin(&mut self, builtin: Builtin) -> NodeId {
        let (parameters, result) = match builtin {
            Builtin::Map => (vec![self.function(&[EXP], EXP), EXP], EXP),
            Builtin::Reduce => (vec![self.function(&[EXP, EXP], EXP), EXP], EXP),
            Builtin::Seq | Builtin::Par => (vec![COM, COM], COM),
            Builtin::Len | Builtin::Width => (vec![self.unknown(Class::Data)], EXP),
            Builtin::Comp => {
                let rest = self.unknown(Class::Any);
                (vec![COM, rest], rest)
            }
            Builtin::New => {
                let (acceptor, result) = (self.function(&[EXP], COM), self.unknown(Class::Ground));
                (vec![self.function(&[EXP, acceptor], result)], result)
            }
        };
        self.function(&parameters, result)
    }

    fn intrinsic(&mut self, intrinsic: Intrinsic) -> NodeId {
        match intrinsic {
            Intrinsic::Assert => self.function(&[EXP, EXP], COM),
            Intrinsic::Receive => self.function(&[STREAM], EXP),
            Intrinsic::Send => self.function(&[STREAM, EXP], COM),
            Intrinsic::Real("pow") => self.function(&[EXP, EXP], EXP),
            Intrinsic::Sqrt | Intrinsic::Table | Intrinsic::IsFloat | Intrinsic::Real(_) => {
                self.function(&[EXP], EXP)
            }
        }
    }

    fn annotation(&mut self, ty: Option<TypeId>) -> Option<NodeId> {
        ty.map(|ty| self.ty(ty))
    }

    /// The shape of a written type. The widths and lengths in it must be values.
    fn ty(&mut self, ty: TypeId) -> NodeId {
        match (TypeForm::of(self.ast, ty), self.names.named_type(ty)) {
            (Some(TypeForm::Named(_, arguments)), Some(NamedType::TypeOf)) => {
                _ = self.check_in_class(arguments[0], Class::Data)
            }
            (Some(TypeForm::Named(_, arguments)), _) => _ = self.values(arguments.iter().copied()),
            _ => {}
        }
        with_stack(|| match &self.ast[ty].kind {
            TypeKind::Int(_) => EXP,
            TypeKind::Com => COM,
            TypeKind::Sized { width, .. } => self.values([*width]),
            TypeKind::Array(element, length) => {
                self.ty(*element);
                self.values([*length])
            }
            TypeKind::Tuple(members) => members.iter().fold(EXP, |_, &member| self.ty(member)),
            TypeKind::Exp(content) => self.annotation(*content).unwrap_or(EXP),
            TypeKind::Var(content) => {
                self.annotation(*content);
                VAR
            }
            TypeKind::Arrow(parameter, result) => {
                let (parameter, result) = (self.ty(*parameter), self.ty(*result));
                self.function(&[parameter], result)
            }
            TypeKind::Scheduled(_, base) => self.ty(*base),
        })
    }
}
