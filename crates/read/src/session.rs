//! The schema read so far, with the settings that the next statement runs under.

use std::cell::RefCell;

use ddlplan_model::{
    Diagnostic, DiagnosticExt, GrantClass, GrantScope, Incidental, Meta, Name, NameRules, Namespace, Object,
    ObjectId, Options, Origin, QualifiedName, Relation, Role, Schema, Storage,
};
use rustc_hash::FxHashSet;

use crate::analysis::memo::Memo;
use crate::text::Hint;
use crate::{
    Cursor, Lexicon, NameRequest, Purpose, ReadError, Result, Scope, Statement, Syntax, Token, WrittenName,
    grammar,
};

pub struct Session<'s> {
    pub syntax: &'s dyn Syntax,
    pub schema: Schema,
    pub settings: Settings,
    pub warnings: Vec<Diagnostic>,
    /// Whether inline rows follow the current statement, as after `COPY … FROM stdin`.
    pub rows_follow: bool,
    /// The name that the current statement defines or extends.
    pub(crate) subject: Option<QualifiedName>,
    pub(crate) temporary: FxHashSet<Name>,
    pub(crate) external: ExternalNames<'s>,
    pub(crate) queued: Vec<Queued>,
    /// Namespaces other than the default that have been on the search path.
    pub(crate) searched: Vec<Name>,
    pub(crate) memo: RefCell<Memo>,
}

#[derive(Clone, Debug)]
pub struct Settings {
    pub search_path: Vec<Option<Name>>,
    pub role: Role,
    pub default_storage: Storage,
    pub lexicon: Lexicon,
    /// Whether the file was recognised as the output of the engine's dump tool.
    pub in_dump: bool,
    /// The values of the session variables that affect DDL.
    pub variables: Options,
}

/// Which names are known to be managed elsewhere.
#[derive(Clone, Copy)]
pub(crate) enum ExternalNames<'s> {
    Listed(&'s FxHashSet<QualifiedName>),
    AllBut(&'s Schema),
}

/// The condition that procedural code puts around a statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Guard {
    None,
    /// The statement is skipped if the object that it creates exists.
    IfAbsent,
    /// The statement is skipped if the object that it changes does not exist.
    IfPresent,
}

/// A nested statement, queued to run after the one that contains it.
pub(crate) struct Queued {
    pub tokens: Vec<Token>,
    pub hints: Vec<Hint>,
    pub settings: Settings,
    pub guard: Guard,
}

impl Settings {
    pub fn new(syntax: &dyn Syntax) -> Self {
        Self {
            search_path: vec![None],
            role: Role::Current,
            default_storage: Storage::default(),
            lexicon: syntax.lexicon(),
            in_dump: false,
            variables: Options::default(),
        }
    }
}

impl<'s> Session<'s> {
    pub(crate) fn new(syntax: &'s dyn Syntax, schema: Schema, external: ExternalNames<'s>) -> Self {
        Self {
            syntax,
            schema,
            settings: Settings::new(syntax),
            warnings: Vec::new(),
            rows_follow: false,
            subject: None,
            temporary: FxHashSet::default(),
            external,
            queued: Vec::new(),
            searched: Vec::new(),
            memo: RefCell::default(),
        }
    }

    /// Returns whether a plan is being checked, so that nothing may be out of order.
    pub fn is_strict(&self) -> bool {
        matches!(self.external, ExternalNames::AllBut(_))
    }

    pub fn names(&self) -> &'s NameRules {
        self.syntax.names()
    }

    pub fn scope<'a>(&'a self, relation: Option<&'a Relation>) -> Scope<'a> {
        Scope { syntax: self.syntax, schema: &self.schema, search_path: &self.settings.search_path, relation }
    }

    pub fn set_search_path(&mut self, path: Vec<Option<Name>>) {
        for namespace in path.iter().flatten() {
            if !self.searched.contains(namespace) {
                self.searched.push(namespace.clone());
            }
        }
        self.settings.search_path = path;
    }

    /// Queues `statement`, which is nested in the current one, to run right after it.
    pub fn run_next(&mut self, statement: Statement<'_>, guard: Guard) {
        let Statement { tokens, hints, .. } = statement;
        self.queued.push(Queued { tokens, hints, settings: self.settings.clone(), guard });
    }

    /// Runs one statement that is not written directly in the file, and attributes it to `origin`.
    pub fn run_text(&mut self, text: &str, origin: Origin) -> Result<()> {
        let unclosed =
            || ReadError::new(origin, "a quote or comment in this SQL is never closed", "close it");
        let mut statement = Statement::whole(text, self.settings.lexicon).ok_or_else(unclosed)?;
        (statement.file, statement.shift) = (origin.file, origin.offset);
        while statement.tokens.pop_if(|last| last.is(text, ";")).is_some() {}
        self.run_alone(&statement, origin)
    }

    pub(crate) fn run_alone(&mut self, statement: &Statement<'_>, origin: Origin) -> Result<()> {
        let mut cursor = Cursor::new(statement, self.syntax);
        let done = if cursor.at_end() { Ok(()) } else { grammar::statement(self, &mut cursor) };
        // Queued tokens would outlive their text.
        if std::mem::take(&mut self.queued).is_empty() {
            return done;
        }
        Err(ReadError::new(
            origin,
            "this string holds more than one statement",
            "write them as separate statements",
        ))
    }

    /// Returns the namespace in which an object with an unqualified name is created.
    pub fn creation_namespace(&self) -> Option<Name> {
        let exists = |namespace: &&Option<Name>| {
            namespace
                .as_ref()
                .is_none_or(|name| self.schema.object(&ObjectId::Namespace(name.clone())).is_some())
        };
        let path = &self.settings.search_path;
        path.iter().find(exists).or(path.first()).cloned().flatten()
    }

    /// Returns the full name of the object that the current statement defines, and records it as the statement's
    /// subject.
    pub fn define(&mut self, written: &WrittenName) -> QualifiedName {
        let namespace = match &written.namespace {
            Some(namespace) => self.scope(None).namespace(namespace.clone()),
            None => self.creation_namespace(),
        };
        self.schema.qualifies_default_namespace |= written.namespace.is_some() && namespace.is_none();
        let name = QualifiedName { namespace, name: written.name.clone() };
        self.subject = Some(name.clone());
        name
    }

    /// Adds a new object, and its namespace if that does not exist yet.
    pub fn create(&mut self, object: Object) {
        let id = object.id();
        self.mention_namespace(id.qualified_name().and_then(|name| name.namespace.as_ref()));
        self.schema.insert(object);
        if let ObjectId::Type(name) | ObjectId::Routine(name, _) = &id {
            self.resolve_forward_references(name, &id);
        }
    }

    /// Marks `name` as a temporary object, so that statements about it are skipped until it is dropped.
    pub fn mark_temporary(&mut self, name: Name) {
        self.temporary.insert(name);
    }

    /// Drops the temporary object `name`, and returns whether there was one.
    pub fn drop_temporary(&mut self, name: &Name) -> bool {
        self.temporary.remove(name)
    }

    pub fn warn(&mut self, origin: Origin, message: impl Into<String>, remedy: &str) {
        self.warnings.push(Diagnostic::at(origin, message, remedy));
    }

    pub fn mention_namespace(&mut self, namespace: Option<&Name>) {
        if let Some(name) = namespace
            && self.schema.object(&ObjectId::Namespace(name.clone())).is_none()
        {
            let namespace =
                Namespace { declared: Incidental(false), ..Namespace::new(name.clone(), Meta::default()) };
            self.schema.insert(Object::Namespace(namespace));
        }
    }

    /// Returns the initial metadata, such as the owner and grants, of an object of this class that is created now.
    pub fn new_meta(
        &self,
        class: GrantClass,
        name: &QualifiedName,
        origin: Origin,
        former_names: impl IntoIterator<Item = QualifiedName>,
    ) -> Meta {
        let namespace = name.namespace.clone().or_else(|| self.names().default_namespace.clone());
        let scope = GrantScope { creator: self.settings.role.clone(), namespace, class };
        let in_full = |former: QualifiedName| match former.namespace {
            Some(namespace) => {
                QualifiedName { namespace: self.scope(None).namespace(namespace), name: former.name }
            }
            None => name.sibling(former.name),
        };
        Meta {
            grants: self.schema.initial_grants(&scope, self.syntax.built_in_grants(class)),
            owner: (self.settings.role != Role::Current).then(|| Box::new(self.settings.role.clone())),
            former_names: Incidental(former_names.into_iter().map(in_full).collect()),
            ..Meta::at(origin)
        }
    }

    pub fn generated_name(
        &self,
        container: &QualifiedName,
        pending: Option<&Relation>,
        columns: &[Name],
        purpose: Purpose,
    ) -> Option<Name> {
        // A dump omits the name of a `NOT NULL` exactly when it is the default name, even if another constraint has it.
        let schema = if self.settings.in_dump && purpose == Purpose::NotNull {
            &Schema::default()
        } else {
            &self.schema
        };
        self.syntax.generated_name(&NameRequest { schema, container, pending, columns, purpose })
    }
}
