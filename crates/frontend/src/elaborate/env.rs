//! What names stand for.

use std::cell::RefCell;
use std::hash::BuildHasher;
use std::rc::Rc;

use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::externs::ExternSignature;
use super::operands::Operand;
use super::phrase_types::PhraseType;
use super::residual::Residual;
use super::shares::ShareInstance;
use super::store::Variable;
use super::types::Type;
use super::value::Value;
use crate::shapes::Instance;
use crate::syntax::ast::{BinderId, Binding, TermId};
use crate::{Span, with_stack};

/// A point in the unfolded design, the same in every pass: a hash of the calls and iterations that lead to it.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Site(u64);

impl Site {
    pub fn then(self, step: impl std::hash::Hash) -> Site {
        Site(FxBuildHasher.hash_one((self.0, 1u8, step)))
    }
}

/// What a name stands for. A `def` or `share` sees the frame in which it is found, so there are no cycles.
#[derive(Clone)]
pub enum Denotation<'a> {
    Value(Value),
    Thunk(Rc<Thunk<'a>>),
    /// An argument that must keep to an annotation.
    Checked(Rc<Checked<'a>>),
    Def(&'a Binding, Rc<Memo>),
    Share(Rc<ShareInstance<'a>>),
    Extern(Rc<ExternSignature>),
    Residual(Rc<Residual>),
    Variable(Rc<Variable>),
    /// The `r` of a bare `new`.
    Reader(Rc<Variable>),
    /// The `w` of a bare `new`.
    Acceptor(Rc<Variable>),
    /// A port inside the model of an extern: one word that holds a value of this type.
    Packed(Rc<(Argument<'a>, Type)>),
    /// The by-name parameter of a part with this number.
    Component(usize),
    /// A setting, where there is no port for it.
    NoSetting,
    /// Its definition had an error.
    Failed,
}

/// The value of a term without effects, once it has been evaluated.
pub type Memo = RefCell<Option<Value>>;

pub struct Thunk<'a> {
    pub term: TermId,
    pub env: Env<'a>,
    pub memo: Memo,
}

pub struct Checked<'a> {
    pub argument: Argument<'a>,
    pub phrase_type: Rc<PhraseType>,
}

impl Drop for Checked<'_> {
    fn drop(&mut self) {
        with_stack(|| self.argument.denotation = Denotation::Failed);
    }
}

/// Something passed by name.
#[derive(Clone)]
pub struct Argument<'a> {
    pub denotation: Denotation<'a>,
    pub span: Span,
    pub site: Site,
    /// Set if it stays one copy wherever its value is taken.
    pub operand: Option<Rc<Operand<'a>>>,
}

impl<'a> Argument<'a> {
    pub fn new(denotation: Denotation<'a>, span: Span, site: Site) -> Self {
        Argument { denotation, span, site, operand: None }
    }
}

/// One inlined call of a `def`, and the use that made it.
pub struct Call {
    pub callee: BinderId,
    pub span: Span,
    pub caller: Option<Rc<Call>>,
}

impl Drop for Call {
    fn drop(&mut self) {
        with_stack(|| self.caller = None);
    }
}

/// The names in scope: a frame for each enclosing function, loop and run of statements.
#[derive(Clone, Default)]
pub struct Env<'a>(Rc<Frame<'a>>);

#[derive(Default)]
struct Frame<'a> {
    /// Sorted by binder.
    denotations: RefCell<SmallVec<[(BinderId, Denotation<'a>); 2]>>,
    parent: Option<Env<'a>>,
    site: Site,
    call: Option<Rc<Call>>,
    instance: Instance,
}

impl Drop for Frame<'_> {
    fn drop(&mut self) {
        with_stack(|| drop((self.denotations.take(), self.parent.take())));
    }
}

impl<'a> Env<'a> {
    pub fn inner(&self, site: Site) -> Self {
        self.frame(site, self.0.call.clone(), self.0.instance.clone())
    }

    /// The frame for one inlined call of a `def` that is declared in this one.
    pub fn for_call(&self, site: Site, call: Call, instance: Instance) -> Self {
        self.frame(site, Some(Rc::new(call)), instance)
    }

    fn frame(&self, site: Site, call: Option<Rc<Call>>, instance: Instance) -> Self {
        Env(Rc::new(Frame {
            denotations: RefCell::default(),
            parent: Some(self.clone()),
            site,
            call,
            instance,
        }))
    }

    pub fn bind(&self, binder: BinderId, denotation: Denotation<'a>) {
        let mut denotations = self.0.denotations.borrow_mut();
        let position = denotations.partition_point(|(other, _)| *other < binder);
        denotations.insert(position, (binder, denotation));
    }

    /// What a binder stands for, and the frame that says so.
    pub fn find(&self, binder: BinderId) -> (Denotation<'a>, &Env<'a>) {
        let in_frame = |env: &Env<'a>| {
            let denotations = env.0.denotations.borrow();
            denotations
                .binary_search_by_key(&binder, |(other, _)| *other)
                .ok()
                .map(|at| denotations[at].1.clone())
        };
        std::iter::successors(Some(self), |env| env.0.parent.as_ref())
            .find_map(|env| Some((in_frame(env)?, env)))
            .expect("names are resolved before elaboration")
    }

    pub fn is(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }

    pub fn site(&self) -> Site {
        self.0.site
    }

    pub fn call(&self) -> Option<&Rc<Call>> {
        self.0.call.as_ref()
    }

    pub fn instance(&self) -> &Instance {
        &self.0.instance
    }
}
