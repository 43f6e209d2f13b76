//! The walk that applies the rules of scope.

use index_vec::{IndexSlice, index_vec};
use rustc_hash::FxHashSet;

use super::scope::Scope;
use super::types::TypeScope;
use super::{Intrinsic, Names};
use crate::diagnostic::count;
use crate::internal::LoopTerm;
use crate::load::{Loaded, Member};
use crate::source::FileId;
use crate::syntax::ast::*;
use crate::syntax::forms::{Case, CaseKind, DeclarationId, Form, Label, TypeDefinition, TypeForm};
use crate::syntax::{MAX_ERRORS, too_deep};
use crate::{Diagnostic, Limits, Sources, with_stack};

/// Resolves every name. A file sees its own items and those of its imports, but not its importer's.
pub(crate) fn resolve(
    Loaded { ast, members: files, sources, .. }: &Loaded,
    limits: &Limits,
) -> (Names, Vec<Diagnostic>) {
    let (intrinsics, types, variants) = Default::default();
    let names =
        Names { targets: index_vec![None; ast.terms.len()], intrinsics, types, variants, too_deep: false };
    let (scope, types) = (Scope::new(ast), TypeScope::new(ast));
    let mut resolver =
        Resolver { ast, files, sources, limits, scope, types, names, errors: Vec::new(), suffixes: 0 };
    // An alias of an enum is known as one only when its own file has been resolved, and imports come later.
    for members in imports_first(files).into_iter().map(|file| &files[file]) {
        let mut imported = FxHashSet::default();
        for &member in members {
            match member {
                Member::Item(index) => resolver.item(&ast.items[index]),
                Member::Type(id) => resolver.type_declaration(id),
                Member::Test(index) => resolver.term(ast.forms.tests[index].body),
                Member::Process(index) => resolver.term(ast.forms.processes[index].body),
                Member::Import(_) => {}
            }
            resolver.bring_into_scope(member, &mut imported);
        }
        resolver.scope.restore(0);
        resolver.types.clear();
    }
    (resolver.names, resolver.errors)
}

fn imports_first(files: &IndexSlice<FileId, [Vec<Member>]>) -> Vec<FileId> {
    let (mut order, mut seen) = (Vec::new(), FxHashSet::default());
    let mut pending: Vec<(FileId, bool)> = files.indices().rev().map(|file| (file, false)).collect();
    while let Some((file, is_expanded)) = pending.pop() {
        if is_expanded {
            order.push(file);
        } else if seen.insert(file) {
            pending.push((file, true));
            let imports = files[file].iter().filter_map(|member| {
                if let Member::Import(file) = *member { Some((file, false)) } else { None }
            });
            pending.extend(imports.rev());
        }
    }
    order
}

struct Resolver<'a> {
    ast: &'a Ast,
    files: &'a IndexSlice<FileId, [Vec<Member>]>,
    sources: &'a Sources,
    limits: &'a Limits,
    scope: Scope<'a>,
    types: TypeScope<'a>,
    names: Names,
    errors: Vec<Diagnostic>,
    /// How many calls, indices and casts apply to the current term. The parser reads them with a loop, so
    /// their depth is limited here.
    suffixes: u64,
}

impl Resolver<'_> {
    fn report(&mut self, error: impl FnOnce(&Self) -> Diagnostic) {
        if self.errors.len() < MAX_ERRORS {
            self.errors.push(error(self));
        }
    }

    fn bring_into_scope(&mut self, member: Member, imported: &mut FxHashSet<FileId>) {
        match member {
            Member::Item(index) => _ = self.scope.bind(self.ast.items[index].binder()),
            Member::Import(file) if imported.insert(file) => {
                with_stack(|| {
                    self.files[file].iter().for_each(|&member| self.bring_into_scope(member, imported))
                });
            }
            Member::Type(id) => self.types.bind(id),
            Member::Import(_) | Member::Test(_) | Member::Process(_) => {}
        }
    }

    /// Runs `work`, and then takes what it bound out of scope.
    fn scoped(&mut self, work: impl FnOnce(&mut Self)) {
        let mark = self.scope.mark();
        work(self);
        self.scope.restore(mark);
    }

    /// Like [`Resolver::scoped`], inside the definition of `binder`.
    fn defining(&mut self, binder: BinderId, work: impl FnOnce(&mut Self)) {
        self.scope.defining.push(binder);
        self.scoped(work);
        self.scope.defining.pop();
    }

    fn item(&mut self, item: &Item) {
        match item {
            Item::Const(declared) | Item::State(declared) | Item::Memory(declared) => {
                self.defining(declared.binder, |this| this.annotated(declared.ty, declared.value));
            }
            Item::Binding(binding) => self.binding(binding),
            Item::Extern(module) => self.defining(module.binder, |this| {
                let types = module.parameters.iter().filter_map(|parameter| parameter.ty);
                types.chain([module.result]).for_each(|ty| this.ty(ty));
                this.terms([module.latency].into_iter().chain(module.interval));
                let mut siblings = FxHashSet::default();
                module
                    .parameters
                    .iter()
                    .for_each(|parameter| this.bind_once(parameter.binder, &mut siblings));
                this.terms(module.model);
            }),
        }
    }

    fn type_declaration(&mut self, id: DeclarationId) {
        let enumeration = match &self.ast.forms.declarations[id].definition {
            TypeDefinition::Alias(parameters, ty) => {
                self.scoped(|this| {
                    let mut siblings = FxHashSet::default();
                    parameters.iter().for_each(|&binder| this.bind_once(binder, &mut siblings));
                    this.ty(*ty);
                });
                self.names.declaration(*ty).and_then(|other| self.types.enums.get(&other).copied())
            }
            TypeDefinition::Enum(variants) => {
                variants.iter().flat_map(|(_, values)| values).for_each(|&ty| self.ty(ty));
                Some(id)
            }
        };
        self.types.enums.extend(enumeration.map(|enumeration| (id, enumeration)));
    }

    fn binding(&mut self, binding: &Binding) {
        self.defining(binding.binder, |this| {
            this.terms(binding.copies);
            this.parameters(&binding.parameters);
            this.annotated(binding.result, binding.body);
        });
    }

    fn annotated(&mut self, ty: Option<TypeId>, term: TermId) {
        ty.into_iter().for_each(|ty| self.ty(ty));
        self.term(term);
    }

    fn parameters(&mut self, parameters: &[Parameter]) {
        let mut siblings = FxHashSet::default();
        for parameter in parameters {
            parameter.ty.into_iter().for_each(|ty| self.ty(ty));
            self.bind_once(parameter.binder, &mut siblings);
        }
    }

    fn pattern(&mut self, pattern: &Pattern, siblings: &mut FxHashSet<BinderId>) {
        match pattern {
            Pattern::Name(binder) => self.bind_once(*binder, siblings),
            Pattern::Ignore => {}
            Pattern::Tuple(members, _) => members.iter().for_each(|member| self.pattern(member, siblings)),
        }
    }

    /// Binds one name of a list, which must not hide another of the same list.
    fn bind_once(&mut self, binder: BinderId, siblings: &mut FxHashSet<BinderId>) {
        let (ast, name) = (self.ast, self.ast.name(binder));
        if let Some(first) =
            self.scope.bind(binder).filter(|hidden| siblings.contains(hidden) && &**name != "_")
        {
            self.report(|_| {
                Diagnostic::error(format!("`{name}` is introduced twice in one list"))
                    .label(ast[binder].span, "")
                    .label(ast[first].span, "first here")
                    .help("rename one of them")
            });
        }
        siblings.insert(binder);
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Let(pattern, ty, value) => {
                self.annotated(*ty, *value);
                self.pattern(pattern, &mut FxHashSet::default());
            }
            Statement::New(declared) => {
                self.annotated(declared.ty, declared.value);
                self.scope.bind(declared.binder);
            }
            Statement::Binding(binding) => {
                self.binding(binding);
                self.scope.bind(binding.binder);
            }
            Statement::Do(command) => self.term(*command),
        }
    }

    fn terms(&mut self, terms: impl IntoIterator<Item = TermId>) {
        terms.into_iter().for_each(|term| self.term(term));
    }

    fn term(&mut self, term: TermId) {
        if let Some(LoopTerm::For(shared)) = LoopTerm::of(self.ast, term) {
            with_stack(|| self.terms(shared.copies));
        }
        with_stack(|| match &self.ast[term].kind {
            TermKind::Name(name) => self.name(term, *name),
            TermKind::Integer(_) | TermKind::Bool(_) | TermKind::Skip => {}
            TermKind::Error => Form::of(self.ast, term).into_iter().for_each(|form| self.form(form)),
            TermKind::Tuple(parts) | TermKind::Array(parts) | TermKind::Par(parts) => {
                self.terms(parts.iter().copied())
            }
            TermKind::Comprehension(range, body) | TermKind::For(range, body) => {
                self.for_loop(range, None, *body)
            }
            TermKind::Fold(fold) => {
                self.term(fold.initial);
                self.for_loop(&fold.range, Some(&fold.pattern), fold.next);
            }
            TermKind::Block(statements, result) => self.scoped(|this| {
                statements.iter().for_each(|statement| this.statement(statement));
                this.term(*result);
            }),
            TermKind::Fun(parameters, body) => self.scoped(|this| {
                this.parameters(parameters);
                this.term(*body);
            }),
            TermKind::If(guard, then, otherwise) => self.terms([*guard, *then].into_iter().chain(*otherwise)),
            TermKind::Assign(place, value) => self.terms([*place, *value]),
            TermKind::Chain(first, links) => {
                self.terms([*first].into_iter().chain(links.iter().map(|link| link.operand)))
            }
            TermKind::Unary(_, operand) | TermKind::Read(operand) => self.term(*operand),
            TermKind::Cast(value, ty) => {
                self.postfix(*value, &[]);
                self.ty(*ty);
            }
            TermKind::Call(function, arguments) => self.postfix(*function, arguments),
            TermKind::Index(whole, index) => self.postfix(*whole, &[*index]),
            TermKind::Slice(whole, low, high) => self.postfix(*whole, &[*low, *high]),
        });
    }

    fn name(&mut self, term: TermId, name: Symbol) {
        self.names.targets[term] = self.scope.find(name);
        if self.names.targets[term].is_some() {
            return;
        }
        let span = self.ast[term].span;
        match Intrinsic::named(&self.ast[name], self.sources.is_library(span)) {
            Some(intrinsic) => _ = self.names.intrinsics.insert(term, intrinsic),
            None => self.report(|this| this.scope.unknown(name, span)),
        }
    }

    fn form(&mut self, form: &Form) {
        match form {
            Form::Real(_) | Form::Text(_) => {}
            Form::Record(fields) => self.terms(fields.iter().map(|&(_, value)| value)),
            Form::Update(whole, fields) => {
                self.terms([*whole].into_iter().chain(fields.iter().map(|&(_, value)| value)))
            }
            &Form::Field(whole, label) => self.field(whole, label),
            Form::Match(subject, arms) => {
                self.term(*subject);
                for (case, body) in arms {
                    self.scoped(|this| {
                        let mut siblings = FxHashSet::default();
                        case.walk(&mut |case| this.case(case, &mut siblings));
                        this.term(*body);
                    });
                }
            }
        }
    }

    /// Types and values have separate names. Where both have this one, the enum is meant if it has such a variant.
    fn field(&mut self, whole: TermId, label: Label) {
        if let Term { kind: TermKind::Name(name), span } = self.ast[whole]
            && self.types.enum_called(name).is_some()
        {
            match self.types.variant([Label { name, span }, label]) {
                Ok(variant) => return self.names.variants.extend([(label.span, variant)]),
                Err(error) if self.scope.find(name).is_none() => return self.report(|_| error),
                Err(_) => {}
            }
        }
        self.postfix(whole, &[]);
    }

    fn case(&mut self, case: &Case, siblings: &mut FxHashSet<BinderId>) {
        match &case.kind {
            &CaseKind::Any(Some(binder)) => self.bind_once(binder, siblings),
            CaseKind::Variant(labels, values) => match self.types.variant(*labels) {
                Ok(variant) if variant.values == values.len() => {
                    _ = self.names.variants.insert(labels[1].span, variant)
                }
                Ok(variant) => self.report(|this| {
                    let (name, wanted) = (&this.ast[labels[1].name], count(variant.values, "value"));
                    Diagnostic::error(format!("`{name}` has {wanted}, but this case has {}", values.len()))
                        .label(case.span, "")
                        .help("write a name or `_` for each value")
                }),
                Err(error) => self.report(|_| error),
            },
            _ => {}
        }
    }

    fn for_loop(&mut self, range: &Range, carried: Option<&Pattern>, body: TermId) {
        self.terms([range.low, range.high]);
        self.scoped(|this| {
            this.scope.bind(range.index);
            carried.into_iter().for_each(|pattern| this.pattern(pattern, &mut FxHashSet::default()));
            this.term(body);
        });
    }

    fn postfix(&mut self, head: TermId, operands: &[TermId]) {
        if self.suffixes < self.limits.nesting {
            self.suffixes += 1;
            self.term(head);
            self.suffixes -= 1;
        } else if !std::mem::replace(&mut self.names.too_deep, true) {
            self.report(|this| too_deep(this.ast[head].span, this.limits));
        }
        self.terms(operands.iter().copied());
    }

    fn ty(&mut self, ty: TypeId) {
        if let Some(TypeForm::Named(label, arguments)) = TypeForm::of(self.ast, ty) {
            match self.types.find(*label, arguments.len()) {
                Ok(found) => _ = self.names.types.insert(ty, found),
                Err(error) => self.report(|_| error),
            }
            self.terms(arguments.iter().copied());
        }
        with_stack(|| match &self.ast[ty].kind {
            TypeKind::Int(_) | TypeKind::Com | TypeKind::Exp(None) | TypeKind::Var(None) => {}
            TypeKind::Sized { width, .. } => self.term(*width),
            TypeKind::Array(element, length) => self.annotated(Some(*element), *length),
            TypeKind::Tuple(members) => members.iter().for_each(|&member| self.ty(member)),
            TypeKind::Exp(Some(inner)) | TypeKind::Var(Some(inner)) | TypeKind::Scheduled(_, inner) => {
                self.ty(*inner)
            }
            TypeKind::Arrow(parameter, result) => {
                self.ty(*parameter);
                self.ty(*result);
            }
        });
    }
}
