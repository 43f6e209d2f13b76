//! The parameters that `Pipe` does not bind.
//!
//! A shared circuit has a port for each use of a by-name parameter, and the client's argument is copied for each
//! port. The same holds at every order, for the functions that a circuit and its clients pass to each other. So
//! those uses compete for nothing, and may nest as in `f(f(a))`. What the copies use in turn is still summed, and
//! `Pipe` binds it as usual.

use index_vec::{IndexVec, index_vec};

use crate::term::{BinderId, Constant, Head, Role, Term};

/// Whether each identifier is a parameter whose type is a part of a shared circuit's.
pub fn has_port_per_use(term: &Term) -> IndexVec<BinderId, bool> {
    let mut has_ports = index_vec![false; term.binders.len()];
    // A node comes after its arguments, so this meets each binder before its uses.
    for node in term.nodes.iter().rev() {
        let functions = match (&node.head, &node.arguments[..]) {
            (Head::Constant(Constant::Share), [circuits @ .., _body]) => circuits,
            (&Head::Name(name), arguments)
                if has_ports[name] || matches!(term.binders[name].role, Role::Shared { .. }) =>
            {
                arguments
            }
            _ => continue,
        };
        for &parameter in functions.iter().flat_map(|&function| &term.nodes[function].binders) {
            has_ports[parameter] = matches!(term.binders[parameter].role, Role::Parameter);
        }
    }
    has_ports
}
