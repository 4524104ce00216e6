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

/// The head of a file.
#[derive(Default)]
pub struct Unit {
    pub package: String,
    /// Qualified names of types and of static members.
    pub imports: Vec<String>,
    /// What stands before each `.*`.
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
    /// It holds the annotations of a `package-info.java`.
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
    /// Each with its first bound.
    pub(super) type_parameters: Vec<(String, Option<Type>)>,
    pub superclass: Option<Type>,
    pub interfaces: Vec<Type>,
    /// A record's components are among them.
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
    /// For a method, what it returns.
    pub java_type: Type,
    pub parameters: Vec<Type>,
    /// The initializer of a `static final` field.
    pub constant: Option<Value>,
}

#[derive(Clone, Copy, Default)]
pub struct Modifiers {
    /// Also a method that has no body.
    pub is_abstract: bool,
    pub is_final: bool,
    pub is_static: bool,
    pub is_transient: bool,
}

/// The name of a type, and what it stands for.
#[derive(Clone, Debug, Default)]
pub struct Reference {
    pub written: String,
    /// If it is among the files.
    pub class: Option<ClassId>,
    /// Its qualified name. For a library's type there is one for each wildcard import.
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

    /// Whether only `java.lang` or the file's own package could have it, and the files do not.
    pub fn lacks_import(&self) -> bool {
        self.class.is_none() && matches!(&self.candidates[..], [first, _] if is_within(first, "java.lang"))
    }

    pub fn simple(&self) -> &str {
        last_part(&self.written)
    }

    pub fn is(&self, qualified: &str) -> bool {
        self.candidates.iter().any(|own| own == qualified)
    }

    /// Whether a setting means it.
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

    pub fn unknown_as_parent_of(&self, heir: &Class) -> Diagnostic {
        Diagnostic::at(
            heir.origin,
            format!("{} extends {self}, which is not among the files and may hold columns", heir.name),
            format!(
                "add its file; if it holds none, set `ignore = [\"{self}\"]` under [model] in ddlplan.toml"
            ),
        )
    }

    pub fn is_primitive(&self) -> bool {
        self.dimensions == 0 && PRIMITIVES.contains(&self.name.written.as_str())
    }

    /// An array of a class is not that class.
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
    /// Or, for a nested class, the one around it.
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
    /// What follows `prefix` in the name of an accessor.
    pub fn name_after(&self, prefix: &str) -> Option<&str> {
        self.name.strip_prefix(prefix).filter(|rest| rest.starts_with(|c: char| !c.is_lowercase()))
    }

    /// `FirstName` for `getFirstName()`.
    pub fn gets(&self) -> Option<&str> {
        let gives_value = self.parameters.is_empty() && self.java_type.name.written != "void";
        self.name_after("get").or_else(|| self.name_after("is")).filter(|_| gives_value)
    }

    pub fn sets(&self) -> Option<&str> {
        self.name_after("set").filter(|_| self.parameters.len() == 1)
    }
}

impl Program {
    pub fn class_of(&self, java_type: &Type) -> Option<&Class> {
        java_type.class().map(|id| &self[id])
    }

    /// Whether any file imports from one of `packages`, or from one below it.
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
