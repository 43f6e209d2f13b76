//! The released items of `gos_inference`, in the order of their paths.

use super::*;

#[rustfmt::skip]
fn items<'a>() {
    all_fields!(inference::CheckOptions { resource: inference::Resource, pipeline: bool,
        limits: frontend::Limits });
    some_fields!(inference::Checked { identifiers: Vec<inference::Identifier> });
    let _: fn(&inference::Checked, &frontend::Sources) -> String = inference::Checked::explain;
    let _: fn(&inference::Checked) -> &inference::term::Term = inference::Checked::term;
    let _: fn(&inference::Checked) -> Option<(&inference::derivation::Derivation<inference::semiring::Schedule>,
        inference::Method)> = inference::Checked::schedules;
    let _: fn(&inference::Checked) -> String = inference::Checked::text;
    let _: fn(&inference::Checked) -> String = inference::Checked::json;
    all_fields!(inference::Identifier { name: Arc<str>, span: frontend::Span, ty: String });
    all_variants!(inference::Method { Layout, Linear, Reordered, NonLinear });
    all_variants!(inference::Resource { Schedule, Count, Usage });
    let _: fn(&frontend::core::Program, &inference::CheckOptions) -> Result<inference::Checked,
        frontend::Diagnostic> = inference::check;
    all_variants!(inference::checker::Rule { Shape, Application, Contraction, Component, Constant,
        Contractive, Proper, Sequence, Register, Pipe, StoreOrder });
    all_fields!(inference::checker::Violation { rule: inference::checker::Rule, node: inference::term::NodeId,
        span: frontend::Span });
    let _: fn(&inference::term::Term,
        &inference::derivation::Derivation<inference::semiring::Count>) -> Result<(),
        inference::checker::Violation> = inference::checker::check;
    let _: fn(&inference::term::Term, &inference::derivation::Derivation<inference::semiring::Schedule>,
        bool) -> Result<(), inference::checker::Violation> = inference::checker::check_schedules;
    all_fields!(inference::clocked::Access { call: inference::term::NodeId, writes: bool });
    all_fields!(inference::clocked::Clocking { period: inference::clocked::Picoseconds,
        lead: inference::clocked::Picoseconds, costs: IndexVec<inference::term::NodeId,
        inference::clocked::Cost>, turns: FxHashMap<inference::term::BinderId, inference::clocked::Turns>,
        memories: Vec<Vec<inference::clocked::Access>>, wanted_ii: Option<u32>, effort: u64 });
    all_fields!(inference::clocked::Cost { delay: inference::clocked::Picoseconds, bits: u32,
        pinned: Option<inference::clocked::Picoseconds>, is_result: bool });
    all_variants!(inference::clocked::Failure { Tangled { 0: Vec<inference::term::NodeId> }, Rejected {
        0: String } });
    all_variants!(inference::clocked::Limit { Nothing, Turns { 0: inference::term::BinderId }, Loop {
        0: Vec<inference::term::NodeId> } });
    same_type!(inference::clocked::Picoseconds, i64);
    all_fields!(inference::clocked::Solution { timetable: inference::clocked::Timetable,
        limit: inference::clocked::Limit, least: bool });
    all_fields!(inference::clocked::Timetable { ii: u32, starts: IndexVec<inference::term::NodeId,
        inference::clocked::Picoseconds>, copies: FxHashMap<inference::term::NodeId, u32> });
    all_fields!(inference::clocked::Turns { clashes: Vec<u32>, occupancy: u32 });
    let _: fn(&inference::term::Term, &inference::clocked::Clocking) -> Result<inference::clocked::Solution,
        inference::clocked::Failure> = inference::clocked::infer;
    all_fields!(inference::constraints::Bound { extent: inference::constraints::Extent, span: frontend::Span
        });
    is_index::<inference::constraints::BoundId>();
    all_fields!(inference::constraints::Bounded { bound: inference::constraints::BoundId,
        parameters: Option<Arc<[inference::constraints::Bounded]>>, result: frontend::core::Ground });
    let _: fn(&inference::constraints::Bounded) -> &[inference::constraints::Bounded] =
        inference::constraints::Bounded::parameters;
    all_variants!(inference::constraints::Condition { Proper { 0: inference::term::NodeId }, Before {
        within: inference::term::NodeId, first: inference::term::NodeId, second: inference::term::NodeId },
        StoreOrder { reader: inference::term::BinderId, acceptor: inference::term::BinderId, lasting: bool }
        });
    all_fields!(inference::constraints::Entry { ty: inference::constraints::Bounded,
        home: inference::term::NodeId, uses: SmallVec<[inference::term::NodeId; 4]> });
    all_variants!(inference::constraints::Extent { Whole, Once, Written {
        0: Box<frontend::core::WrittenSchedule> }, Least, AtLeastOnce });
    all_fields!(inference::constraints::Position { parent: Option<inference::term::NodeId>,
        bound: inference::constraints::BoundId });
    all_fields!(inference::constraints::System { bounds: IndexVec<inference::constraints::BoundId,
        inference::constraints::Bound>, positions: IndexVec<inference::term::NodeId,
        inference::constraints::Position>, entries: IndexVec<inference::term::BinderId,
        inference::constraints::Entry>, conditions: Vec<inference::constraints::Condition> });
    let _: fn(&inference::term::Term) -> inference::constraints::System = inference::constraints::generate;
    all_fields!(inference::derivation::Derivation<inference::semiring::Count> {
        arguments: IndexVec<inference::term::NodeId, inference::semiring::Count>,
        binders: IndexVec<inference::term::BinderId, inference::derivation::Typed<inference::semiring::Count>>
        });
    let _: fn(&inference::constraints::System, &IndexVec<inference::constraints::BoundId,
        inference::semiring::Count>) -> inference::derivation::Derivation<inference::semiring::Count> =
        inference::derivation::Derivation::new;
    all_fields!(inference::derivation::Typed<inference::semiring::Count> { bound: inference::semiring::Count,
        parameters: Vec<inference::derivation::Typed<inference::semiring::Count>>,
        result: frontend::core::Ground });
    let _: fn(&inference::term::Term) -> Result<inference::derivation::Derivation<inference::semiring::Count>,
        frontend::Diagnostic> = inference::infer;
    all_fields!(inference::semiring::Count { 0: UBig });
    let _: fn(&inference::semiring::Schedule) -> &[inference::semiring::Stage] =
        inference::semiring::Schedule::stages;
    let _: fn(&inference::semiring::Schedule) -> Vec<&inference::semiring::Stage> =
        inference::semiring::Schedule::in_order;
    let _: fn(&inference::semiring::Schedule) -> usize = inference::semiring::Schedule::pipelines;
    all_fields!(inference::semiring::Stage { scale: RBig, phase: RBig });
    let _: inference::semiring::Stage = inference::semiring::Stage::WHOLE;
    let _: fn(&inference::semiring::Stage) -> RBig = inference::semiring::Stage::end;
    let _: fn(&inference::semiring::Stage, &inference::semiring::Stage) -> inference::semiring::Stage =
        inference::semiring::Stage::times;
    let _: fn(&inference::semiring::Stage) -> bool = inference::semiring::Stage::is_contractive;
    let _: fn(&inference::semiring::Stage, &inference::semiring::Stage) -> bool =
        inference::semiring::Stage::leads;
    let _: fn(&inference::semiring::Stage, &inference::semiring::Stage) -> bool =
        inference::semiring::Stage::precedes;
    all_variants!(inference::semiring::Usage { Never, Once, Many });
    let _: fn(&frontend::core::WrittenSchedule) -> inference::semiring::Count = inference::semiring::written;
    all_fields!(inference::term::Binder { name: Arc<str>, span: frontend::Span, role: inference::term::Role,
        reader: Option<inference::term::BinderId> });
    is_index::<inference::term::BinderId>();
    all_variants!(inference::term::Constant { Literal { 0: frontend::core::Ground }, Op, Comp, Seq, Par, If,
        Let { 0: Box<[inference::term::Register]> }, New, State, Share });
    all_variants!(inference::term::Head { Name { 0: inference::term::BinderId }, Constant {
        0: inference::term::Constant } });
    all_fields!(inference::term::Node { binders: Vec<inference::term::BinderId>, head: inference::term::Head,
        arguments: SmallVec<[inference::term::NodeId; 4]>, span: frontend::Span });
    iterator!(inference::term::Node::bound_names: fn(&'a inference::term::Node) -> inference::term::BinderId);
    is_index::<inference::term::NodeId>();
    all_fields!(inference::term::Register { reader: inference::term::BinderId, source: inference::term::Source
        });
    all_variants!(inference::term::Role { Component { 0: Box<frontend::core::ParameterType> }, Shared {
        signature: Box<frontend::core::Signature>, copies: u32 }, Parameter, Reader, Acceptor });
    all_variants!(inference::term::Source { Argument { 0: u32 }, Acceptor { 0: inference::term::BinderId } });
    all_fields!(inference::term::Term { nodes: IndexVec<inference::term::NodeId, inference::term::Node>,
        binders: IndexVec<inference::term::BinderId, inference::term::Binder> });
    iterator!(inference::term::Term::walk: fn(&'a inference::term::Term) -> inference::term::Visit);
    let _: fn(&inference::term::Term) -> inference::term::NodeId = inference::term::Term::root;
    let _: fn(&mut inference::term::Term, Arc<str>, frontend::Span,
        inference::term::Role) -> inference::term::BinderId = inference::term::Term::binder;
    let _: fn(&mut inference::term::Term, &Arc<str>, frontend::Span) -> [inference::term::BinderId; 2] =
        inference::term::Term::variable;
    let _: fn(&mut inference::term::Term, inference::term::BinderId, &[inference::term::NodeId],
        frontend::Span) -> inference::term::NodeId = inference::term::Term::name;
    let _: fn(&mut inference::term::Term, inference::term::Constant, &[inference::term::NodeId],
        frontend::Span) -> inference::term::NodeId = inference::term::Term::constant;
    let _: fn(&mut inference::term::Term, Vec<inference::term::BinderId>,
        inference::term::NodeId) -> inference::term::NodeId = inference::term::Term::lambda;
    all_variants!(inference::term::Visit { Enter { 0: inference::term::NodeId }, Leave {
        0: inference::term::NodeId } });
    let _: fn(&frontend::core::Program) -> inference::term::Term = inference::translate;
}
