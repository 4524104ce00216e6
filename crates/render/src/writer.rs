//! Names, types and roles as SQL.

use std::borrow::Cow;
use std::fmt;

use ddlplan_model::{
    BaseType, DataType, Kind, Locking, ObjectId, Options, Pair, Part, QualifiedName, Role, Schema, Signature,
    Target, string_literal,
};
use rustc_hash::FxHashMap;

use crate::Render;

#[derive(Clone, Copy)]
pub struct Writer<'a> {
    pub dialect: &'a dyn Render,
    /// The two schemas. Dropped items belong to the old one, and created items to the new. An undo swaps them.
    pub schemas: Pair<&'a Schema>,
    /// The schema whose default privileges apply while objects are created.
    pub(crate) start: &'a Schema,
    pub(crate) sets_owners: bool,
    pub(crate) former_owners: Option<&'a FxHashMap<ObjectId, Role>>,
    pub locking: Locking,
}

impl<'a> Writer<'a> {
    pub fn new(dialect: &'a dyn Render, schemas: Pair<&'a Schema>) -> Self {
        Self {
            dialect,
            schemas,
            start: schemas.old,
            sets_owners: false,
            former_owners: None,
            locking: Locking::Plain,
        }
    }

    /// Makes the writer give new objects the owner that their source specifies.
    pub fn setting_owners(self) -> Self {
        Self { sets_owners: true, ..self }
    }

    /// Makes the writer give each rebuilt object the owner of the object that it replaces.
    pub fn keeping_owners(self, former_owners: &'a FxHashMap<ObjectId, Role>) -> Self {
        Self { former_owners: Some(former_owners), ..self }
    }

    pub fn with_locking(self, locking: Locking) -> Self {
        Self { locking, ..self }
    }

    pub fn is_undoing(&self) -> bool {
        !std::ptr::eq(self.start, self.schemas.old)
    }

    pub fn name<'n>(&self, name: &'n str) -> Cow<'n, str> {
        self.dialect.names().quote(name)
    }

    pub fn names<N: std::ops::Deref<Target = str>>(&self, names: &[N]) -> String {
        list(names.iter().map(|name| self.name(name)))
    }

    /// Returns the SQL name of an object that the schema defines.
    pub fn qualified(&self, name: &QualifiedName) -> String {
        let rules = self.dialect.names();
        let spells_default =
            self.schemas.old.qualifies_default_namespace || self.schemas.new.qualifies_default_namespace;
        match rules.default_namespace.as_ref().filter(|_| spells_default && name.namespace.is_none()) {
            Some(default) => format!("{}.{}", rules.quote(default), rules.quote(&name.name)),
            None => rules.quote_qualified(name),
        }
    }

    /// Returns the SQL name of an object that may be built in or belong to an extension.
    pub fn search_path_name(&self, name: &QualifiedName) -> String {
        let mut is_in_schema = false;
        self.schemas.map(|schema| schema.objects_named(name, &mut |_| is_in_schema = true));
        if is_in_schema { self.qualified(name) } else { self.dialect.names().quote_qualified(name) }
    }

    pub fn data_type(&self, data_type: &DataType) -> String {
        match &data_type.base {
            BaseType::Named(name) if data_type.written.is_none() => {
                let mut spelled = data_type.clone();
                spelled.base = BaseType::Builtin(self.search_path_name(name).as_str().into());
                spelled.to_string()
            }
            _ => data_type.to_string(),
        }
    }

    pub fn collation(&self, collation: Option<&QualifiedName>) -> Option<String> {
        collation.map(|name| format!("COLLATE {}", self.dialect.names().quote_qualified(name)))
    }

    pub fn role(&self, role: &Role) -> String {
        match role {
            Role::Public => "PUBLIC".to_owned(),
            Role::Current => "CURRENT_USER".to_owned(),
            Role::Named(name) => self.name(name).into_owned(),
        }
    }

    /// Quotes each part of a name that has dots in it, such as a setting's.
    pub fn dotted(&self, name: &str) -> String {
        name.split('.').map(|part| self.name(part)).collect::<Vec<_>>().join(".")
    }

    /// Returns `(name = value, …)`.
    pub fn options(&self, options: &Options) -> String {
        let is_plain = |value: &str| {
            matches!(value, "true" | "false" | "on" | "off")
                || value.parse::<u64>().is_ok_and(|n| n.to_string() == value)
        };
        let value = |value: &str| if is_plain(value) { value.to_owned() } else { string_literal(value) };
        format!(
            "({})",
            list(options.iter().map(|(name, text)| format!("{} = {}", self.dotted(name), value(text))))
        )
    }

    /// Returns the kind and name of an object, as `ALTER`, `DROP` and `COMMENT ON` take them.
    pub fn target(&self, Target { kind, id }: &Target) -> String {
        let name = match id {
            ObjectId::Namespace(name) | ObjectId::Extension(name) => self.name(name).into_owned(),
            ObjectId::Type(name) | ObjectId::Sequence(name) | ObjectId::Relation(name) => {
                self.qualified(name)
            }
            ObjectId::Event(name) | ObjectId::Routine(name, Signature::Function | Signature::Procedure) => {
                self.qualified(name)
            }
            ObjectId::Routine(name, Signature::Inputs(inputs))
                if inputs.is_empty() && *kind == Kind::Aggregate =>
            {
                format!("{}(*)", self.qualified(name))
            }
            ObjectId::Routine(name, Signature::Inputs(inputs)) => format!(
                "{}({})",
                self.qualified(name),
                list(inputs.iter().map(|input| self.data_type(input)))
            ),
            ObjectId::Part(container, Part::Column | Part::Attribute, name) => {
                return format!("COLUMN {}.{}", self.qualified(container), self.name(name));
            }
            ObjectId::Part(table, Part::Index, name) if *kind == Kind::Index => {
                self.qualified(&table.sibling(name.clone()))
            }
            ObjectId::Part(domain, Part::DomainCheck, name) => {
                format!("{} ON DOMAIN {}", self.name(name), self.qualified(domain))
            }
            ObjectId::Part(table, _, name) => format!("{} ON {}", self.name(name), self.qualified(table)),
            ObjectId::DefaultGrants(_) | ObjectId::Verbatim(_) => id.to_string(),
        };
        format!("{} {name}", kind.noun().to_ascii_uppercase())
    }
}

/// Joins items with commas.
pub fn list<T: fmt::Display>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// A statement, or a part of one, put together from clauses that may be absent.
#[derive(Clone, Debug, Default)]
pub struct Clauses(String);

impl Clauses {
    pub fn new(first: impl Into<String>) -> Self {
        Self(first.into())
    }

    pub fn then(mut self, clause: impl AsRef<str>) -> Self {
        let clause = clause.as_ref();
        if !self.0.is_empty() && !clause.is_empty() && !clause.starts_with('\n') {
            self.0.push(' ');
        }
        self.0.push_str(clause);
        self
    }

    pub fn maybe(self, clause: Option<impl AsRef<str>>) -> Self {
        clause.into_iter().fold(self, Self::then)
    }

    pub fn when(self, condition: bool, clause: &str) -> Self {
        self.maybe(condition.then_some(clause))
    }

    pub fn end(self) -> String {
        self.0
    }
}

impl AsRef<str> for Clauses {
    fn as_ref(&self) -> &str {
        &self.0
    }
}

/// Returns the items in parentheses, one per line.
pub fn block(items: &[String]) -> String {
    if items.is_empty() { "()".to_owned() } else { format!("(\n    {}\n)", items.join(",\n    ")) }
}
