//! The declarations of all files.

use std::fmt;
use std::ops::Index;

use ddlplan_model::{Diagnostic, DiagnosticExt, Origin};

use super::annotation::{Annotations, Value};

const PRIMITIVES: [&str; 8] = ["boolean", "byte", "char", "double", "float", "int", "long", "short"];

#[derive(Default)]
pub struct Program {
    pub units: Vec<Unit>,
    pub classes: Vec<Class>,
}

/// The package and the imports of one file.
#[derive(Default)]
pub struct Unit {
    pub package: String,
    /// Qualified names of types and of static members.
    pub imports: Vec<String>,
    /// The prefix of each `.*` import.
    pub wildcards: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ClassId(pub(super) usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClassKind {
    Class,
    Record,
    Enum,
    Interface,
    Annotation,
    /// A pseudo-class that holds the annotations of a `package-info.java`.
    Package,
}

#[derive(Clone)]
pub struct Class {
    pub id: ClassId,
    pub(super) unit: usize,
    pub(super) outer: Option<ClassId>,
    pub kind: ClassKind,
    pub name: String,
    pub qualified: String,
    pub origin: Origin,
    pub comments: String,
    pub modifiers: Modifiers,
    pub annotations: Annotations,
    /// The type parameters, each with its first bound.
    pub(super) type_parameters: Vec<(String, Option<Type>)>,
    pub superclass: Option<Type>,
    pub interfaces: Vec<Type>,
    /// The fields, including a record's components.
    pub fields: Vec<Member>,
    pub methods: Vec<Member>,
    pub enum_constants: Vec<Member>,
}

#[derive(Clone)]
pub struct Member {
    pub name: String,
    pub origin: Origin,
    pub comments: String,
    pub modifiers: Modifiers,
    pub annotations: Annotations,
    /// The field's type, or the method's return type.
    pub java_type: Type,
    pub parameters: Vec<Type>,
    /// The initializer of a `static final` field.
    pub constant: Option<Value>,
}

#[derive(Clone, Copy, Default)]
pub struct Modifiers {
    /// Whether the declaration is abstract. Any method without a body counts as abstract.
    pub is_abstract: bool,
    pub is_final: bool,
    pub is_static: bool,
    pub is_transient: bool,
}

/// The name of a type, and what it resolves to.
#[derive(Clone, Debug, Default)]
pub struct Reference {
    pub written: String,
    /// The class that the name refers to, if it is among the files.
    pub class: Option<ClassId>,
    /// The possible qualified names. A library type has one for each wildcard import.
    pub candidates: Vec<String>,
}

#[derive(Clone, Debug, Default)]
pub struct Type {
    pub name: Reference,
    pub arguments: Vec<Type>,
    pub dimensions: usize,
}

impl Reference {
    pub fn new(written: impl Into<String>) -> Self {
        Self { written: written.into(), ..Self::default() }
    }

    pub fn library(qualified: &str) -> Self {
        Self { candidates: vec![qualified.to_owned()], ..Self::new(qualified) }
    }

    /// Returns whether the name is not imported and not among the files, so that only `java.lang` or the file's own
    /// package could define it.
    pub fn lacks_import(&self) -> bool {
        self.class.is_none() && matches!(&self.candidates[..], [first, _] if is_within(first, "java.lang"))
    }

    pub fn simple(&self) -> &str {
        last_part(&self.written)
    }

    pub fn is(&self, qualified: &str) -> bool {
        self.candidates.iter().any(|candidate| candidate == qualified)
    }

    /// Returns whether `name`, a simple or qualified name from a setting, refers to this type.
    pub fn is_called(&self, name: &str) -> bool {
        self.simple() == name || self.written == name || self.is(name)
    }
}

impl Type {
    pub fn of(class: &Class) -> Self {
        Self {
            name: Reference { class: Some(class.id), ..Reference::library(&class.qualified) },
            ..Self::default()
        }
    }

    pub fn unknown_supertype_error(&self, subclass: &Class) -> Diagnostic {
        Diagnostic::at(
            subclass.origin,
            format!("{} extends {self}, which is not among the files and may hold columns", subclass.name),
            format!(
                "add its file; if it holds none, set `ignore = [\"{self}\"]` under [model] in ddlplan.toml"
            ),
        )
    }

    pub fn is_primitive(&self) -> bool {
        self.dimensions == 0 && PRIMITIVES.contains(&self.name.written.as_str())
    }

    /// Returns the class of this type, or `None` if it is an array or not among the files.
    pub fn class(&self) -> Option<ClassId> {
        self.name.class.filter(|_| self.dimensions == 0)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.name.written, "[]".repeat(self.dimensions))
    }
}

impl Class {
    /// Returns the class's package, or the enclosing class if it is nested.
    pub fn package(&self) -> &str {
        self.qualified.rsplit_once('.').map_or("", |(package, _)| package)
    }

    pub fn supertypes(&self) -> impl Iterator<Item = &Type> {
        self.superclass.iter().chain(&self.interfaces)
    }

    pub fn members_mut(&mut self) -> impl Iterator<Item = &mut Member> {
        self.fields.iter_mut().chain(&mut self.methods).chain(&mut self.enum_constants)
    }
}

impl Member {
    /// Returns what follows `prefix` in the name of an accessor.
    pub fn name_after(&self, prefix: &str) -> Option<&str> {
        self.name.strip_prefix(prefix).filter(|rest| rest.starts_with(|c: char| !c.is_lowercase()))
    }

    /// Returns `FirstName` for `getFirstName()`, or `None` if the method is not a getter.
    pub fn getter_suffix(&self) -> Option<&str> {
        let returns_value = self.parameters.is_empty() && self.java_type.name.written != "void";
        self.name_after("get").or_else(|| self.name_after("is")).filter(|_| returns_value)
    }

    pub fn setter_suffix(&self) -> Option<&str> {
        self.name_after("set").filter(|_| self.parameters.len() == 1)
    }
}

impl Program {
    pub fn class_of(&self, java_type: &Type) -> Option<&Class> {
        java_type.class().map(|id| &self[id])
    }

    /// Returns whether any file imports from one of `packages` or from a subpackage.
    pub fn imports_from(&self, packages: &[&str]) -> bool {
        let mut imports = self.units.iter().flat_map(|unit| unit.imports.iter().chain(&unit.wildcards));
        imports.any(|import| packages.iter().any(|package| is_within(import, package)))
    }
}

impl Index<ClassId> for Program {
    type Output = Class;

    fn index(&self, id: ClassId) -> &Class {
        &self.classes[id.0]
    }
}

pub fn last_part(name: &str) -> &str {
    name.rsplit('.').next().unwrap_or(name)
}

pub fn is_within(name: &str, package: &str) -> bool {
    name.strip_prefix(package).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

pub fn qualify(package: &str, name: &str) -> String {
    if package.is_empty() { name.to_owned() } else { format!("{package}.{name}") }
}
