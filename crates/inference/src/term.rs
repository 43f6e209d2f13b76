//! The paper's λ-calculus, in η-long normal form: every node is `λ binders. head arguments`.

use std::sync::Arc;

use gos_frontend::Span;
use gos_frontend::core::{Ground, ParameterType, Signature};
use index_vec::{IndexVec, define_index_type};
use smallvec::SmallVec;

define_index_type! {
    /// A [`Node`].
    pub struct NodeId = u32;
}
define_index_type! {
    /// A [`Binder`].
    pub struct BinderId = u32;
}

/// A tree of nodes. Each node comes after its arguments, so the root is the last.
#[derive(Clone, Debug, Default)]
pub struct Term {
    /// The nodes.
    pub nodes: IndexVec<NodeId, Node>,
    /// The identifiers.
    pub binders: IndexVec<BinderId, Binder>,
}

/// `λ binders. head arguments`, with the head applied to all the arguments that it takes.
#[derive(Clone, Debug)]
pub struct Node {
    /// What it binds.
    pub binders: Vec<BinderId>,
    /// What it applies.
    pub head: Head,
    /// What to, in program order.
    pub arguments: SmallVec<[NodeId; 4]>,
    /// The source of it.
    pub span: Span,
}

/// The function of an application.
#[derive(Clone, Debug)]
pub enum Head {
    /// An identifier.
    Name(BinderId),
    /// A constant.
    Constant(Constant),
}

/// The constants of PIA. Each uses each of its arguments once.
#[derive(Clone, Debug)]
pub enum Constant {
    /// A number or `skip`.
    Literal(Ground),
    /// An operator. It takes time, so no operand fills its whole interval.
    Op,
    /// Its arguments in any overlap. It has the type of the last.
    Comp,
    /// The first ends before the second starts.
    Seq,
    /// Both run at one stage.
    Par,
    /// A guard, and after it two branches at one stage.
    If,
    /// A flat run of `let`s: its arguments in any overlap, each register written before it is read. It binds
    /// the registers over all its arguments, and has the type of the last.
    Let(Box<[Register]>),
    /// Local store. Its one argument binds a reader and then an acceptor for each variable, and fills the
    /// whole interval. Accesses that conflict keep their program order.
    New,
    /// As [`Constant::New`], but the variables last from run to run.
    State,
    /// `(λf₁ … fₙ. N) M₁ … Mₙ`. Its arguments are the circuits `M`, and then the node that binds the `f`s.
    Share,
}

impl Constant {
    /// As the paper writes it. A number has no value here, so `1` stands for any.
    pub(crate) fn name(&self) -> &'static str {
        match self {
            Constant::Literal(Ground::Exp) => "1",
            Constant::Literal(Ground::Com) => "skip",
            Constant::Op => "op",
            Constant::Comp => "comp",
            Constant::Seq => "seq",
            Constant::Par => "par",
            Constant::If => "if",
            Constant::Let(_) => "let",
            Constant::New => "new",
            Constant::State => "state",
            Constant::Share => "share",
        }
    }
}

/// A value that is written once and read any number of times.
#[derive(Clone, Copy, Debug)]
pub struct Register {
    /// Its reader.
    pub reader: BinderId,
    /// What writes it.
    pub source: Source,
}

/// What writes a [`Register`].
#[derive(Clone, Copy, Debug)]
pub enum Source {
    /// It holds the answer of the argument with this index.
    Argument(u32),
    /// The one use of this acceptor.
    Acceptor(BinderId),
}

/// An identifier.
#[derive(Clone, Debug)]
pub struct Binder {
    /// Its name in the source.
    pub name: Arc<str>,
    /// Where it is declared.
    pub span: Span,
    /// What it stands for.
    pub role: Role,
    /// For the acceptor of a variable, the reader of the same variable.
    pub reader: Option<BinderId>,
}

/// What an identifier stands for.
#[derive(Clone, Debug)]
pub enum Role {
    /// A parameter of the root: an outside component.
    Component(Box<ParameterType>),
    /// A circuit that [`Constant::Share`] binds.
    Shared {
        /// Its type.
        signature: Box<Signature>,
        /// Into how many pipelines its uses may be divided.
        copies: u32,
    },
    /// A parameter of an argument. Its type is part of the type of the function that it is passed to.
    Parameter,
    /// The `exp` that reads a register or a variable. It fans out freely.
    Reader,
    /// The `[w]·exp ⊸ com` that writes one. Each use has a `w` of its own.
    Acceptor,
}

/// One move of a depth-first walk.
#[derive(Clone, Copy, Debug)]
pub enum Visit {
    /// Before the node's arguments.
    Enter(NodeId),
    /// After them.
    Leave(NodeId),
}

impl Node {
    /// Its binders, and the identifiers of its registers if it is a `let`.
    pub fn bound_names(&self) -> impl Iterator<Item = BinderId> {
        let registers: &[Register] = match &self.head {
            Head::Constant(Constant::Let(registers)) => registers,
            _ => &[],
        };
        let acceptors = registers.iter().filter_map(|register| match register.source {
            Source::Acceptor(acceptor) => Some(acceptor),
            Source::Argument(_) => None,
        });
        self.binders.iter().copied().chain(registers.iter().map(|register| register.reader)).chain(acceptors)
    }
}

impl Term {
    /// Every node from the root down, in program order.
    pub fn walk(&self) -> impl Iterator<Item = Visit> {
        let mut pending = vec![Visit::Enter(self.root())];
        std::iter::from_fn(move || {
            let visit = pending.pop()?;
            if let Visit::Enter(node) = visit {
                pending.push(Visit::Leave(node));
                pending.extend(self.nodes[node].arguments.iter().rev().copied().map(Visit::Enter));
            }
            Some(visit)
        })
    }

    /// The whole term.
    pub fn root(&self) -> NodeId {
        self.nodes.last_idx()
    }

    /// Declares an identifier.
    pub fn binder(&mut self, name: Arc<str>, span: Span, role: Role) -> BinderId {
        self.binders.push(Binder { name, span, role, reader: None })
    }

    /// Declares the reader and the acceptor of a variable.
    pub fn variable(&mut self, name: &Arc<str>, span: Span) -> [BinderId; 2] {
        let [reader, acceptor] =
            [Role::Reader, Role::Acceptor].map(|role| self.binder(name.clone(), span, role));
        self.binders[acceptor].reader = Some(reader);
        [reader, acceptor]
    }

    /// Adds a use of an identifier.
    pub fn name(&mut self, name: BinderId, arguments: &[NodeId], span: Span) -> NodeId {
        self.apply(Head::Name(name), arguments, span)
    }

    /// Adds a use of a constant.
    pub fn constant(&mut self, constant: Constant, arguments: &[NodeId], span: Span) -> NodeId {
        self.apply(Head::Constant(constant), arguments, span)
    }

    /// Turns `body`, which binds nothing yet, into `λ binders. body`.
    pub fn lambda(&mut self, binders: Vec<BinderId>, body: NodeId) -> NodeId {
        self.nodes[body].binders = binders;
        body
    }

    fn apply(&mut self, head: Head, arguments: &[NodeId], span: Span) -> NodeId {
        self.nodes.push(Node { binders: Vec::new(), head, arguments: SmallVec::from_slice(arguments), span })
    }
}
