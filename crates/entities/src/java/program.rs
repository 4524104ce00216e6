//! The declarations of all files.

use std::fmt;
use std::ops::Index;

use ddlplan_model::Origin;
use ddlplan_read::Problem;

use super::DEEPEST;
use super::annotation::{Annotations, Value};
use crate::findings::Result;

/// No mapping looks further into a type than `Map<K, Embedded<T>>`.
const ARGUMENT_LEVELS: usize = 3;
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

/// A class as one of its heirs sees it.
#[derive(Clone)]
pub struct Ancestor<'p> {
    pub class: &'p Class,
    arguments: Vec<Type>,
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

    pub fn unknown_as_parent_of(&self, heir: &Class) -> Box<Problem> {
        Problem::new(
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

impl<'p> Ancestor<'p> {
    /// A type in its body, with the heir's arguments in place of its type variables.
    pub fn specialize(&self, declared: &Type) -> Type {
        self.substitute(declared, ARGUMENT_LEVELS)
    }

    fn substitute(&self, declared: &Type, levels: usize) -> Type {
        let parameters = &self.class.type_parameters;
        let position = parameters.iter().position(|(name, _)| *name == declared.name.written);
        match position.and_then(|at| self.arguments.get(at).or(parameters[at].1.as_ref())) {
            Some(actual) => {
                Type { dimensions: actual.dimensions + declared.dimensions, ..pruned(actual, levels) }
            }
            None => rebuilt(declared, levels, |argument| self.substitute(argument, levels - 1)),
        }
    }
}

fn pruned(whole: &Type, levels: usize) -> Type {
    rebuilt(whole, levels, |argument| pruned(argument, levels - 1))
}

fn rebuilt(whole: &Type, levels: usize, argument: impl Fn(&Type) -> Type) -> Type {
    let arguments = whole.arguments.iter().filter(|_| levels > 0).map(argument).collect();
    Type { name: whole.name.clone(), arguments, dimensions: whole.dimensions }
}

impl Program {
    pub fn class_of(&self, java_type: &Type) -> Option<&Class> {
        java_type.class().map(|id| &self[id])
    }

    /// The class, and then its superclasses among the files.
    pub fn lineage<'p>(&'p self, class: &'p Class, arguments: &[Type]) -> Result<Vec<Ancestor<'p>>> {
        let mut line = vec![Ancestor { class, arguments: arguments.to_vec() }];
        while let Some(parent) =
            line.last().and_then(|last| self.ancestor(last, last.class.superclass.as_ref()?))
        {
            if line.len() == DEEPEST {
                let message = format!("the superclasses of {} have no end", class.name);
                return Err(Problem::new(class.origin, message, "break the circle"));
            }
            line.push(parent);
        }
        Ok(line)
    }

    /// The class, and then each of its supertypes among the files once, the nearest first.
    pub fn ancestors<'p>(&'p self, class: &'p Class) -> Vec<Ancestor<'p>> {
        let mut found = vec![Ancestor { class, arguments: Vec::new() }];
        let mut next = 0;
        while let Some(heir) = found.get(next).cloned() {
            for parent in heir.class.supertypes().filter_map(|parent| self.ancestor(&heir, parent)) {
                if found.iter().all(|known| known.class.id != parent.class.id) {
                    found.push(parent);
                }
            }
            next += 1;
        }
        found
    }

    /// The supertype of `class` that has one of those qualified names, with its arguments.
    pub fn library_supertype(&self, class: &Class, names: &[&str]) -> Option<Type> {
        self.ancestors(class).iter().find_map(|ancestor| {
            let is_wanted = |parent: &&Type| names.iter().any(|name| parent.name.is(name));
            ancestor.class.supertypes().find(is_wanted).map(|parent| ancestor.specialize(parent))
        })
    }

    /// Whether any file imports from one of `packages`, or from one below it.
    pub fn imports_from(&self, packages: &[&str]) -> bool {
        let mut imports = self.units.iter().flat_map(|unit| unit.imports.iter().chain(&unit.wildcards));
        imports.any(|import| packages.iter().any(|package| is_within(import, package)))
    }

    fn ancestor(&self, heir: &Ancestor<'_>, parent: &Type) -> Option<Ancestor<'_>> {
        Some(Ancestor { class: self.class_of(parent)?, arguments: heir.specialize(parent).arguments })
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
