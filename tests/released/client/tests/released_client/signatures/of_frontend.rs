//! The released items of `gos_frontend`, in the order of their paths.

use super::*;

#[rustfmt::skip]
fn items<'a>() {
    all_fields!(frontend::Analysis { sources: frontend::Sources, paths: Vec<PathBuf>,
        ast: frontend::syntax::ast::Ast, names: frontend::names::Names, shapes: frontend::shapes::Shapes,
        diagnostics: Vec<frontend::Diagnostic> });
    let _: fn(&frontend::Analysis) -> bool = frontend::Analysis::has_errors;
    let _: fn(&'a frontend::Analysis, &str) -> Result<&'a frontend::syntax::ast::Binding, frontend::Diagnostic> =
        frontend::Analysis::top;
    all_fields!(frontend::Compilation { sources: frontend::Sources, paths: Vec<PathBuf>,
        warnings: Vec<frontend::Diagnostic>, program: Result<frontend::core::Program,
        Vec<frontend::Diagnostic>> });
    same_type!(frontend::diagnostic::Diagnostic, frontend::Diagnostic);
    all_fields!(frontend::Diagnostic { severity: frontend::diagnostic::Severity, message: String,
        labels: Vec<frontend::diagnostic::Label>, notes: Vec<String>, help: Option<String> });
    let _: fn(String) -> frontend::Diagnostic = frontend::Diagnostic::error;
    let _: fn(String) -> frontend::Diagnostic = frontend::Diagnostic::warning;
    let _: fn(frontend::Diagnostic, frontend::Span, String) -> frontend::Diagnostic =
        frontend::Diagnostic::label;
    let _: fn(frontend::Diagnostic, String) -> frontend::Diagnostic = frontend::Diagnostic::note;
    let _: fn(frontend::Diagnostic, String) -> frontend::Diagnostic = frontend::Diagnostic::help;
    let _: fn(&frontend::Diagnostic, &frontend::Sources, bool) -> String = frontend::Diagnostic::render;
    same_type!(frontend::limits::Limits, frontend::Limits);
    all_fields!(frontend::Limits { file_size: u64, nesting: u64, steps: u64, constant_bits: u64,
        solver_effort: u64 });
    all_variants!(frontend::Mode { Closed, Open });
    same_type!(frontend::load::Root<'a>, frontend::Root<'a>);
    all_variants!(frontend::Root<'a> { Path { 0: &'a Path }, Text { name: &'a str, text: &'a str } });
    same_type!(frontend::source::Sources, frontend::Sources);
    let _: fn(&mut frontend::Sources, String, String) -> frontend::source::FileId = frontend::Sources::add;
    let _: fn(&frontend::Sources, frontend::source::FileId) -> &frontend::source::SourceFile =
        frontend::Sources::file;
    let _: fn(&frontend::Sources, frontend::Span) -> bool = frontend::Sources::is_library;
    iterator!(frontend::Sources::files: fn(&'a frontend::Sources) -> (frontend::source::FileId,
        &'a frontend::source::SourceFile));
    let _: fn(&frontend::Sources, frontend::Span) -> usize = frontend::Sources::line;
    let _: fn(&frontend::Sources, frontend::Span) -> usize = frontend::Sources::column;
    let _: fn(&frontend::Sources, frontend::Span) -> &str = frontend::Sources::text;
    same_type!(frontend::source::Span, frontend::Span);
    all_fields!(frontend::Span { file: frontend::source::FileId, start: u32, end: u32 });
    same_type!(frontend::value_type::ValueType, frontend::ValueType);
    all_variants!(frontend::ValueType { Int { 0: frontend::value_type::IntType }, Array {
        0: Box<frontend::ValueType>, 1: u32 }, Tuple { 0: Vec<frontend::ValueType> } });
    let _: fn(&frontend::ValueType) -> u64 = frontend::ValueType::width;
    let _: fn(&frontend::ValueType) -> Vec<(String, &frontend::ValueType)> =
        frontend::ValueType::result_ports;
    let _: fn(&frontend::ValueType) -> Vec<(String, frontend::value_type::IntType)> =
        frontend::ValueType::scalars;
    let _: fn(frontend::Root<'_>, &frontend::Limits) -> frontend::Analysis = frontend::analyse;
    let _: fn(frontend::Root<'_>, &str, frontend::Mode, &frontend::Limits) -> frontend::Compilation =
        frontend::compile;
    let _: fn(&str, &str, frontend::Mode) -> (frontend::Sources, Result<frontend::core::Program,
        Vec<frontend::Diagnostic>>) = frontend::compile_text;
    all_variants!(frontend::core::Action { Op { 0: frontend::op::Op, 1: SmallVec<[frontend::core::ValueId; 4]>
        }, Apply { 0: frontend::core::NameId, 1: Vec<frontend::core::Argument> }, Share {
        name: frontend::core::NameId, copies: u32, circuit: Box<frontend::core::Lambda> }, Extern {
        0: frontend::core::ExternId, 1: Vec<frontend::core::Argument> }, If { 0: frontend::core::ValueId,
        1: Box<[frontend::core::Block; 2]> }, Seq { 0: Box<[frontend::core::Block; 2]> }, Par {
        0: Box<[frontend::core::Block; 2]> }, New { 0: frontend::core::VariableId, 1: frontend::core::ValueId
        }, Read { 0: frontend::core::VariableId }, Write { 0: frontend::core::VariableId,
        1: frontend::core::ValueId }, Fetch { 0: frontend::core::MemoryId, 1: frontend::core::ValueId }, Put {
        0: frontend::core::MemoryId, 1: frontend::core::ValueId, 2: frontend::core::ValueId } });
    all_variants!(frontend::core::Argument { Value { 0: Vec<frontend::core::ValueId> }, Lambda {
        0: frontend::core::Lambda } });
    all_fields!(frontend::core::Block { steps: Vec<frontend::core::Step>,
        results: Vec<frontend::core::ValueId> });
    all_fields!(frontend::core::Extern { name: Arc<str>, span: frontend::Span,
        parameters: Vec<frontend::core::ExternParameter>, width: u32, latency: u32, interval: Option<u32>,
        model: Option<frontend::core::Lambda> });
    is_index::<frontend::core::ExternId>();
    all_fields!(frontend::core::ExternParameter { name: Arc<str>, width: u32, stages: Option<Vec<(u32, u32)>>
        });
    all_variants!(frontend::core::Ground { Exp, Com });
    all_fields!(frontend::core::Input { name: String, ty: frontend::ValueType, span: frontend::Span });
    all_fields!(frontend::core::Lambda { parameters: Vec<frontend::core::Parameter>,
        body: frontend::core::Block });
    all_fields!(frontend::core::Memory { name: Arc<str>, span: frontend::Span, width: u32, depth: u32,
        contents: Vec<UBig> });
    is_index::<frontend::core::MemoryId>();
    all_fields!(frontend::core::Name { name: Arc<str>, span: frontend::Span,
        signature: frontend::core::Signature, reader: Option<frontend::core::NameId> });
    is_index::<frontend::core::NameId>();
    all_variants!(frontend::core::Parameter { Value { 0: Vec<frontend::core::ValueId> }, Name {
        0: frontend::core::NameId } });
    all_fields!(frontend::core::ParameterType { by_value: bool,
        schedule: Option<frontend::core::WrittenSchedule>, signature: frontend::core::Signature });
    let _: fn(Vec<frontend::core::ParameterType>, frontend::core::Ground) -> frontend::core::ParameterType =
        frontend::core::ParameterType::by_name;
    let _: fn() -> frontend::core::ParameterType = frontend::core::ParameterType::exp;
    let _: fn() -> frontend::core::ParameterType = frontend::core::ParameterType::acceptor;
    all_fields!(frontend::core::Program { name: String, span: frontend::Span, main: frontend::core::Lambda,
        signature: frontend::core::Signature, inputs: Vec<frontend::core::Input>,
        result: Option<frontend::ValueType>, values: IndexVec<frontend::core::ValueId, frontend::core::Value>,
        names: IndexVec<frontend::core::NameId, frontend::core::Name>,
        variables: IndexVec<frontend::core::VariableId, frontend::core::Variable>,
        memories: IndexVec<frontend::core::MemoryId, frontend::core::Memory>,
        externs: IndexVec<frontend::core::ExternId, frontend::core::Extern>,
        binder_types: FxHashMap<frontend::syntax::ast::BinderId, Vec<frontend::ValueType>> });
    all_fields!(frontend::core::Signature { parameters: Vec<frontend::core::ParameterType>,
        result: frontend::core::Ground });
    all_fields!(frontend::core::Step { action: frontend::core::Action,
        results: SmallVec<[frontend::core::ValueId; 2]>, span: frontend::Span });
    all_fields!(frontend::core::Value { width: u32, constant: Option<UBig>, name: Option<Arc<str>> });
    is_index::<frontend::core::ValueId>();
    all_fields!(frontend::core::Variable { name: Arc<str>, span: frontend::Span, width: u32,
        reset: Option<UBig> });
    is_index::<frontend::core::VariableId>();
    all_fields!(frontend::core::WrittenSchedule { stages: Vec<(RBig, RBig)>, span: frontend::Span });
    all_fields!(frontend::diagnostic::Label { span: frontend::Span, text: String });
    all_variants!(frontend::diagnostic::Severity { Error, Warning });
    let _: fn(usize, &str) -> String = frontend::diagnostic::count;
    let _: fn(&frontend::Analysis, &str, frontend::Mode, &frontend::Limits) -> Result<frontend::core::Program,
        Vec<frontend::Diagnostic>> = frontend::elaborate;
    let _: fn(&str, &str, &frontend::Limits) -> (frontend::Sources, Result<String,
        Vec<frontend::Diagnostic>>) = frontend::format::format;
    let _: fn(&'a frontend::core::Program, &frontend::Limits) -> frontend::interpret::Machine<'a> =
        frontend::interpret::Machine::new;
    let _: fn(&mut frontend::interpret::Machine<'a>) = frontend::interpret::Machine::reset;
    let _: fn(&mut frontend::interpret::Machine<'a>, &[UBig]) -> Result<Vec<UBig>, frontend::Diagnostic> =
        frontend::interpret::Machine::run;
    let _: &str = frontend::load::STANDARD_LIBRARY;
    let _: &str = frontend::load::STANDARD_LIBRARY_NAME;
    all_variants!(frontend::names::Builtin { Map, Reduce, Comp, Seq, Par, New, Len, Width });
    let _: fn(&frontend::names::Names, frontend::syntax::ast::TermId) -> Option<frontend::names::Target> =
        frontend::names::Names::target;
    all_variants!(frontend::names::Target { Binder { 0: frontend::syntax::ast::BinderId }, Builtin {
        0: frontend::names::Builtin } });
    same_type!(frontend::op::Bits<'a>, (&'a UBig, u32));
    all_variants!(frontend::op::Op { Add, Sub, Mul { signed: bool }, Div { signed: bool }, Rem { signed: bool
        }, And, Or, Xor, Not, Parity, Shl, Shr { signed: bool }, Eq, Less { signed: bool }, Select, Index,
        Slice { low: u32 }, Concat, Extend { signed: bool } });
    let _: fn(frontend::op::Op) -> bool = frontend::op::Op::is_wiring;
    let _: fn(frontend::op::Op, &[frontend::op::Bits<'_>], u32) -> UBig = frontend::op::Op::apply;
    let _: fn(frontend::op::Bits<'_>, bool) -> IBig = frontend::op::number;
    let _: fn(u32) -> UBig = frontend::op::ones;
    let _: fn(IBig, u32) -> UBig = frontend::op::wrap;
    all_variants!(frontend::shapes::Base { Exp, Com, Var });
    all_fields!(frontend::shapes::Shape { parameters: Vec<frontend::shapes::Shape>,
        result: frontend::shapes::Base });
    let _: fn(&frontend::shapes::Shapes, frontend::syntax::ast::BinderId,
        &frontend::shapes::Instance) -> Result<frontend::shapes::Shape, frontend::Diagnostic> =
        frontend::shapes::Shapes::of;
    let _: fn(&frontend::shapes::Shapes, frontend::syntax::ast::TermId, &frontend::shapes::Instance,
        &frontend::shapes::Instance) -> frontend::shapes::Instance = frontend::shapes::Shapes::enter;
    let _: fn(&frontend::shapes::Shapes, frontend::syntax::ast::BinderId) -> Option<String> =
        frontend::shapes::Shapes::describe;
    is_index::<frontend::source::FileId>();
    some_fields!(frontend::source::SourceFile { name: String, text: String });
    some_fields!(frontend::syntax::ast::Ast { items: Vec<frontend::syntax::ast::Item>,
        terms: IndexVec<frontend::syntax::ast::TermId, frontend::syntax::ast::Term>,
        types: IndexVec<frontend::syntax::ast::TypeId, frontend::syntax::ast::Type>,
        binders: IndexVec<frontend::syntax::ast::BinderId, frontend::syntax::ast::Binder> });
    let _: fn(&mut frontend::syntax::ast::Ast, &str) -> frontend::syntax::ast::Symbol =
        frontend::syntax::ast::Ast::intern;
    let _: fn(&frontend::syntax::ast::Ast, frontend::syntax::ast::BinderId) -> &Arc<str> =
        frontend::syntax::ast::Ast::name;
    all_variants!(frontend::syntax::ast::BinaryOp { Or, And, Eq, Ne, Lt, Le, Gt, Ge, BitOr, BitXor, BitAnd,
        Concat, Shl, Shr, Add, Sub, Mul, Div, Rem });
    all_fields!(frontend::syntax::ast::Binder { name: frontend::syntax::ast::Symbol,
        kind: frontend::syntax::ast::BinderKind, span: frontend::Span });
    is_index::<frontend::syntax::ast::BinderId>();
    all_variants!(frontend::syntax::ast::BinderKind { Const, Def, Share, State, Memory, Extern, Parameter,
        Let, New, LoopIndex });
    all_fields!(frontend::syntax::ast::Binding { binder: frontend::syntax::ast::BinderId,
        copies: Option<frontend::syntax::ast::TermId>, parameters: Vec<frontend::syntax::ast::Parameter>,
        result: Option<frontend::syntax::ast::TypeId>, body: frontend::syntax::ast::TermId });
    all_fields!(frontend::syntax::ast::Declaration { binder: frontend::syntax::ast::BinderId,
        ty: Option<frontend::syntax::ast::TypeId>, value: frontend::syntax::ast::TermId });
    all_fields!(frontend::syntax::ast::Extern { binder: frontend::syntax::ast::BinderId,
        parameters: Vec<frontend::syntax::ast::Parameter>, result: frontend::syntax::ast::TypeId,
        latency: frontend::syntax::ast::TermId, interval: Option<frontend::syntax::ast::TermId>,
        model: Option<frontend::syntax::ast::TermId> });
    all_fields!(frontend::syntax::ast::Fold { range: frontend::syntax::ast::Range,
        pattern: frontend::syntax::ast::Pattern, initial: frontend::syntax::ast::TermId,
        next: frontend::syntax::ast::TermId });
    all_variants!(frontend::syntax::ast::Item { Const { 0: frontend::syntax::ast::Declaration }, Binding {
        0: frontend::syntax::ast::Binding }, State { 0: frontend::syntax::ast::Declaration }, Memory {
        0: frontend::syntax::ast::Declaration }, Extern { 0: frontend::syntax::ast::Extern } });
    let _: fn(&frontend::syntax::ast::Item) -> frontend::syntax::ast::BinderId =
        frontend::syntax::ast::Item::binder;
    all_fields!(frontend::syntax::ast::Link { op: frontend::syntax::ast::BinaryOp, span: frontend::Span,
        operand: frontend::syntax::ast::TermId, end: u32 });
    all_fields!(frontend::syntax::ast::Parameter { binder: frontend::syntax::ast::BinderId,
        ty: Option<frontend::syntax::ast::TypeId> });
    all_variants!(frontend::syntax::ast::Pattern { Name { 0: frontend::syntax::ast::BinderId }, Ignore,
        Tuple { 0: Vec<frontend::syntax::ast::Pattern>, 1: frontend::Span } });
    let _: usize = frontend::syntax::ast::Pattern::MAX_DEPTH;
    all_fields!(frontend::syntax::ast::Range { index: frontend::syntax::ast::BinderId,
        low: frontend::syntax::ast::TermId, high: frontend::syntax::ast::TermId });
    all_variants!(frontend::syntax::ast::Statement { Let { 0: frontend::syntax::ast::Pattern,
        1: Option<frontend::syntax::ast::TypeId>, 2: frontend::syntax::ast::TermId }, New {
        0: frontend::syntax::ast::Declaration }, Binding { 0: Box<frontend::syntax::ast::Binding> }, Do {
        0: frontend::syntax::ast::TermId } });
    is_index::<frontend::syntax::ast::Symbol>();
    all_fields!(frontend::syntax::ast::Term { kind: frontend::syntax::ast::TermKind, span: frontend::Span });
    is_index::<frontend::syntax::ast::TermId>();
    all_variants!(frontend::syntax::ast::TermKind { Name { 0: frontend::syntax::ast::Symbol }, Integer {
        0: UBig }, Bool { 0: bool }, Skip, Tuple { 0: Vec<frontend::syntax::ast::TermId> }, Array {
        0: Vec<frontend::syntax::ast::TermId> }, Comprehension { 0: frontend::syntax::ast::Range,
        1: frontend::syntax::ast::TermId }, Block { 0: Vec<frontend::syntax::ast::Statement>,
        1: frontend::syntax::ast::TermId }, Fun { 0: Vec<frontend::syntax::ast::Parameter>,
        1: frontend::syntax::ast::TermId }, Par { 0: Vec<frontend::syntax::ast::TermId> }, If {
        0: frontend::syntax::ast::TermId, 1: frontend::syntax::ast::TermId,
        2: Option<frontend::syntax::ast::TermId> }, For { 0: frontend::syntax::ast::Range,
        1: frontend::syntax::ast::TermId }, Fold { 0: Box<frontend::syntax::ast::Fold> }, Assign {
        0: frontend::syntax::ast::TermId, 1: frontend::syntax::ast::TermId }, Chain {
        0: frontend::syntax::ast::TermId, 1: Vec<frontend::syntax::ast::Link> }, Unary {
        0: frontend::syntax::ast::UnaryOp, 1: frontend::syntax::ast::TermId }, Read {
        0: frontend::syntax::ast::TermId }, Cast { 0: frontend::syntax::ast::TermId,
        1: frontend::syntax::ast::TypeId }, Call { 0: frontend::syntax::ast::TermId,
        1: Vec<frontend::syntax::ast::TermId> }, Index { 0: frontend::syntax::ast::TermId,
        1: frontend::syntax::ast::TermId }, Slice { 0: frontend::syntax::ast::TermId,
        1: frontend::syntax::ast::TermId, 2: frontend::syntax::ast::TermId }, Error });
    all_fields!(frontend::syntax::ast::Type { kind: frontend::syntax::ast::TypeKind, span: frontend::Span });
    is_index::<frontend::syntax::ast::TypeId>();
    all_variants!(frontend::syntax::ast::TypeKind { Int { 0: frontend::value_type::IntType }, Sized {
        signed: bool, width: frontend::syntax::ast::TermId }, Array { 0: frontend::syntax::ast::TypeId,
        1: frontend::syntax::ast::TermId }, Tuple { 0: Vec<frontend::syntax::ast::TypeId> }, Exp {
        0: Option<frontend::syntax::ast::TypeId> }, Com, Var { 0: Option<frontend::syntax::ast::TypeId> },
        Arrow { 0: frontend::syntax::ast::TypeId, 1: frontend::syntax::ast::TypeId }, Scheduled {
        0: frontend::core::WrittenSchedule, 1: frontend::syntax::ast::TypeId } });
    let _: fn(&frontend::syntax::ast::TypeKind) -> bool = frontend::syntax::ast::TypeKind::is_value;
    all_variants!(frontend::syntax::ast::UnaryOp { Negate, Complement, Not });
    let _: fn(&[u8]) -> String = frontend::text::decode;
    let _: fn(&[u8], &str) -> Vec<u8> = frontend::text::encode_like;
    let _: fn(&str) -> String = frontend::text::normalise;
    let _: fn(&Path, &frontend::Limits) -> Result<String, frontend::Diagnostic> = frontend::text::read;
    let _: fn(std::io::Empty, &str, &frontend::Limits) -> Result<Vec<u8>, frontend::Diagnostic> =
        frontend::text::read_bytes;
    let _: fn(std::io::Empty, &str, &frontend::Limits) -> Result<String, frontend::Diagnostic> =
        frontend::text::read_from;
    let _: fn(&str, &std::io::Error) -> frontend::Diagnostic = frontend::text::unreadable;
    all_fields!(frontend::value_type::IntType { signed: bool, width: u32 });
    let _: u32 = frontend::value_type::MAX_WIDTH;
    let _: fn(fn() -> u8) -> u8 = frontend::with_stack;
}
