//! What names stand for.

use std::cell::RefCell;
use std::hash::BuildHasher;
use std::rc::Rc;

use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::annotations::Interface;
use super::externs::Module;
use super::opaque::Opaque;
use super::shares::Shared;
use super::store::Variable;
use super::types::Type;
use super::value::Value;
use crate::shapes::Instance;
use crate::syntax::ast::{BinderId, Binding, TermId};
use crate::{Span, with_stack};

/// Names a place in the unfolded design, and is the same in every pass: a hash of the way there.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Path(u64);

impl Path {
    pub fn then(self, step: impl std::hash::Hash) -> Path {
        Path(FxBuildHasher.hash_one((self.0, 1u8, step)))
    }
}

/// What a name stands for. A `def` or `share` sees the frame in which it is found, so there are no cycles.
#[derive(Clone)]
pub enum Meaning<'a> {
    Value(Value),
    Thunk(Rc<Thunk<'a>>),
    /// An argument that must keep to an annotation.
    Checked(Rc<Checked<'a>>),
    Def(&'a Binding, Rc<Memo>),
    Share(Rc<Shared<'a>>),
    Extern(Rc<Module>),
    Opaque(Rc<Opaque>),
    Variable(Rc<Variable>),
    /// The `r` of a bare `new`.
    Reader(Rc<Variable>),
    /// The `w` of a bare `new`.
    Acceptor(Rc<Variable>),
    /// A port inside the model of an extern: one word that holds a value of this type.
    Packed(Rc<(Argument<'a>, Type)>),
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
    pub interface: Rc<Interface>,
}

impl Drop for Checked<'_> {
    fn drop(&mut self) {
        with_stack(|| self.argument.meaning = Meaning::Failed);
    }
}

/// Something passed by name.
#[derive(Clone)]
pub struct Argument<'a> {
    pub meaning: Meaning<'a>,
    pub span: Span,
    pub path: Path,
}

/// One copy of a `def`, and the use that made it.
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
    meanings: RefCell<SmallVec<[(BinderId, Meaning<'a>); 2]>>,
    parent: Option<Env<'a>>,
    path: Path,
    call: Option<Rc<Call>>,
    instance: Instance,
}

impl Drop for Frame<'_> {
    fn drop(&mut self) {
        with_stack(|| drop((self.meanings.take(), self.parent.take())));
    }
}

impl<'a> Env<'a> {
    pub fn inner(&self, path: Path) -> Self {
        self.frame(path, self.0.call.clone(), self.0.instance.clone())
    }

    /// The frame for one copy of a `def` that is declared in this one.
    pub fn copy(&self, path: Path, call: Call, instance: Instance) -> Self {
        self.frame(path, Some(Rc::new(call)), instance)
    }

    fn frame(&self, path: Path, call: Option<Rc<Call>>, instance: Instance) -> Self {
        Env(Rc::new(Frame { meanings: RefCell::default(), parent: Some(self.clone()), path, call, instance }))
    }

    pub fn bind(&self, binder: BinderId, meaning: Meaning<'a>) {
        let mut meanings = self.0.meanings.borrow_mut();
        let position = meanings.partition_point(|(other, _)| *other < binder);
        meanings.insert(position, (binder, meaning));
    }

    /// What a binder stands for, and the frame that says so.
    pub fn find(&self, binder: BinderId) -> (Meaning<'a>, &Env<'a>) {
        let in_frame = |env: &Env<'a>| {
            let meanings = env.0.meanings.borrow();
            meanings.binary_search_by_key(&binder, |(other, _)| *other).ok().map(|at| meanings[at].1.clone())
        };
        std::iter::successors(Some(self), |env| env.0.parent.as_ref())
            .find_map(|env| Some((in_frame(env)?, env)))
            .expect("names are resolved before elaboration")
    }

    pub fn path(&self) -> Path {
        self.0.path
    }

    pub fn call(&self) -> Option<&Rc<Call>> {
        self.0.call.as_ref()
    }

    pub fn instance(&self) -> &Instance {
        &self.0.instance
    }
}
