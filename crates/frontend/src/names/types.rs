//! The names of types and of variants.

use rustc_hash::FxHashMap;

use super::nearest;
use crate::Diagnostic;
use crate::data::Format;
use crate::diagnostic::count;
use crate::syntax::ast::{Ast, Symbol};
use crate::syntax::forms::{DeclarationId, Label, TypeDefinition};
use crate::syntax::literal::unknown_type;

/// What the name of a type refers to.
#[derive(Clone, Copy, Debug)]
pub enum NamedType {
    /// A `type` or an `enum`.
    Declared(DeclarationId),
    /// `f32` or the like.
    Float(Format),
    /// `typeof(x)`.
    TypeOf,
}

/// A variant of an enum.
#[derive(Clone, Copy, Debug)]
pub struct Variant {
    /// The enum.
    pub enumeration: DeclarationId,
    /// Its place among the variants.
    pub number: usize,
    /// How many values it takes.
    pub values: usize,
}

/// The types that are in scope in one file.
pub(super) struct TypeScope<'a> {
    ast: &'a Ast,
    visible: FxHashMap<Symbol, DeclarationId>,
    /// The enum that each declaration is, or is another name for.
    pub enums: FxHashMap<DeclarationId, DeclarationId>,
}

impl<'a> TypeScope<'a> {
    pub fn new(ast: &'a Ast) -> Self {
        TypeScope { ast, visible: FxHashMap::default(), enums: FxHashMap::default() }
    }

    pub fn bind(&mut self, id: DeclarationId) {
        self.visible.insert(self.ast.forms.declarations[id].label.name, id);
    }

    pub fn clear(&mut self) {
        self.visible.clear();
    }

    pub fn find(&self, label: Label, arguments: usize) -> Result<NamedType, Diagnostic> {
        let name = &*self.ast[label.name];
        let (found, wanted) = match (self.visible.get(&label.name), Format::named(name)) {
            (Some(&id), _) => match &self.ast.forms.declarations[id].definition {
                TypeDefinition::Alias(parameters, _) => (NamedType::Declared(id), parameters.len()),
                TypeDefinition::Enum(_) => (NamedType::Declared(id), 0),
            },
            (None, Some(format)) => (NamedType::Float(format), 0),
            (None, None) if name == "typeof" => (NamedType::TypeOf, 1),
            (None, None) => return Err(self.unknown(label)),
        };
        if arguments == wanted {
            return Ok(found);
        }
        Err(Diagnostic::error(format!(
            "the type `{name}` takes {}, but is given {arguments}",
            count(wanted, "argument")
        ))
        .label(label.span, "")
        .help("give it a number for each parameter that it is declared with"))
    }

    fn unknown(&self, Label { name, span }: Label) -> Diagnostic {
        let (ast, error) = (self.ast, unknown_type(&self.ast[name], span));
        let declared = ast.forms.declarations.iter_enumerated().map(|(id, declared)| (id, declared.label));
        if let Some((_, other)) = declared.clone().find(|(_, label)| label.name == name) {
            return error
                .label(other.span, "not yet in scope")
                .help("declare or import it above its use; a type cannot contain itself");
        }
        let visible = declared.filter(|(id, label)| self.visible.get(&label.name) == Some(id));
        match nearest(&ast[name], visible.map(|(_, label)| (&*ast[label.name], &ast[label.name]))) {
            Some(similar) => error.help(format!("did you mean `{similar}`?")),
            None => error,
        }
    }

    pub fn enum_called(&self, name: Symbol) -> Option<DeclarationId> {
        self.enums.get(self.visible.get(&name)?).copied()
    }

    pub fn variant(&self, [whole, label]: [Label; 2]) -> Result<Variant, Diagnostic> {
        let (ast, name) = (self.ast, &self.ast[whole.name]);
        let found = self.enum_called(whole.name).map(|id| (id, &ast.forms.declarations[id].definition));
        let Some((enumeration, TypeDefinition::Enum(variants))) = found else {
            let error = Diagnostic::error(format!("there is no enum `{name}`")).label(whole.span, "");
            return Err(error.help("declare it above with `enum`, or import it"));
        };
        if let Some(number) = variants.iter().position(|(variant, _)| variant.name == label.name) {
            return Ok(Variant { enumeration, number, values: variants[number].1.len() });
        }
        let names = variants.iter().map(|(variant, _)| &*ast[variant.name]);
        Err(Diagnostic::error(format!("`{name}` has no variant `{}`", ast[label.name]))
            .label(label.span, "")
            .help(super::choose_among(&ast[label.name], names)))
    }
}
