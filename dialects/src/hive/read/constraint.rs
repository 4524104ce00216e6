//! Hive's constraints. Keys only inform the optimiser, and nothing checks the rows that are there.

use ddlplan_model::{
    Case, Check, ForeignKey, Index, IndexDefinition, IndexKind, Key, KeyValue, Meta, Name, Named, NamedBy,
    Options, Origin, Relation, Usage, Validity,
};
use ddlplan_read::{Cursor, ReadError, Result, Session, Snippet, WrittenName};

use super::{Reader, lowercase_name, object_name};
use crate::hive::{Flavour, RELY};
use crate::shared::clauses::KEY_KINDS;
use crate::shared::objects::full_name;

pub const ON_COLUMN: [&str; 4] = ["PRIMARY KEY", "UNIQUE", "REFERENCES", "CHECK"];
pub const ON_TABLE: [&str; 5] = ["CONSTRAINT", "PRIMARY KEY", "UNIQUE (", "FOREIGN KEY", "CHECK ("];

pub struct Constraint<'a> {
    name: Option<Name>,
    body: Body<'a>,
    state: State,
    origin: Origin,
}

enum Body<'a> {
    Key(IndexKind, Vec<WrittenName>),
    Reference { columns: Vec<WrittenName>, table: WrittenName, referenced: Vec<Name> },
    Check(Snippet<'a>),
}

pub struct State {
    pub validity: Validity,
    options: Options,
}

/// `DISABLE NOVALIDATE RELY` and its like.
pub fn state(cursor: &mut Cursor<'_>) -> State {
    let states = [("DISABLE", false), ("NOT ENFORCED", false), ("ENABLE", true), ("ENFORCED", true)];
    let validity =
        if cursor.choose(&states) == Some(false) { Validity::NotEnforced } else { Validity::Valid };
    cursor.eat("NOVALIDATE");
    let mut options = Options::default();
    if cursor.choose(&[(RELY, true), ("NORELY", false)]) == Some(true) {
        options.set(RELY.into(), Name::default());
    }
    State { validity, options }
}

impl Reader<'_, '_> {
    pub(super) fn constraint_name(&self, cursor: &mut Cursor<'_>) -> Result<Option<Name>> {
        Ok(cursor.after("CONSTRAINT", Cursor::name)?.map(|name| name.lowercase()))
    }

    pub(super) fn table_constraint<'a>(&self, cursor: &mut Cursor<'a>) -> Result<Constraint<'a>> {
        let name = self.constraint_name(cursor)?;
        self.constraint(cursor, name, None)
    }

    /// What follows the name of a constraint on `column`, or else on the table.
    pub(super) fn constraint<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        name: Option<Name>,
        column: Option<&WrittenName>,
    ) -> Result<Constraint<'a>> {
        self.expect_flavour(Flavour::Hive, cursor, "constraints")?;
        let origin = cursor.origin();
        let columns = |cursor: &mut Cursor<'a>| match column {
            Some(own) => Ok(vec![own.clone()]),
            None => cursor.list(|cursor| self.column_name(cursor)),
        };
        let body = if cursor.eat("CHECK") {
            Body::Check(cursor.parenthesized()?)
        } else if let Some(kind) = cursor.choose(&KEY_KINDS) {
            Body::Key(kind, columns(cursor)?)
        } else if cursor.eat("FOREIGN KEY") || cursor.is("REFERENCES") {
            let columns = columns(cursor)?;
            cursor.expect("REFERENCES")?;
            Body::Reference { columns, table: object_name(cursor)?, referenced: cursor.list(lowercase_name)? }
        } else {
            return Err(cursor.expected("a constraint"));
        };
        let state = state(cursor);
        if state.validity == Validity::Valid && !matches!(body, Body::Check(_)) {
            return Err(ReadError::new(
                origin,
                "Hive cannot enforce a key",
                "write DISABLE NOVALIDATE after it",
            ));
        }
        Ok(Constraint { name, body, state, origin })
    }

    pub(super) fn add_constraints(
        &self,
        table: &mut Relation,
        constraints: Vec<Constraint<'_>>,
    ) -> Result<()> {
        for Constraint { name, body, state: State { validity, options }, origin } in constraints {
            if let Some(name) =
                name.as_ref().filter(|name| table.constraint_names().any(|taken| taken == *name))
            {
                return Err(ReadError::duplicate("constraint", name, origin));
            }
            let named_by = if name.is_some() { NamedBy::Author } else { NamedBy::Server };
            let (name, meta) = (name.unwrap_or_default(), Meta { named_by, ..Meta::at(origin) });
            let own = |columns: &[WrittenName]| -> Result<Vec<Name>> {
                columns
                    .iter()
                    .map(|column| Ok(column.column_of(table, Case::Ignored)?.name.clone()))
                    .collect()
            };
            match body {
                Body::Key(IndexKind::PrimaryKey, _) if table.primary_key().is_some() => {
                    return Err(ReadError::duplicate("a primary key of", &table.name, origin));
                }
                Body::Key(kind, columns) => {
                    let keys = own(&columns)?.into_iter().map(KeyValue::Column).map(Key::new).collect();
                    let mut key =
                        Index::new(name, IndexDefinition { keys, ..IndexDefinition::new(kind) }, meta);
                    key.settings.options = options;
                    table.indexes.push(key);
                }
                Body::Reference { columns, table: parent, referenced } => {
                    let (columns, parent) = (own(&columns)?, full_name(self.session, &parent));
                    let definition = ForeignKey {
                        columns,
                        table: parent,
                        referenced,
                        validity,
                        options,
                        ..ForeignKey::default()
                    };
                    table.foreign_keys.push(Named { name, definition, meta });
                }
                Body::Check(text) => {
                    let condition = self.session.expression(&text, Usage::Condition, Some(table))?;
                    table.checks.push(Named {
                        name,
                        definition: Check { condition, inheritable: true, validity },
                        meta,
                    });
                }
            }
        }
        table.name_anonymous();
        Ok(())
    }
}

pub fn drop(table: &mut Relation, written: &WrittenName) -> Result<()> {
    let (name, before) = (written.name.lowercase(), table.clone());
    table.indexes.retain(|key| key.name != name);
    table.foreign_keys.retain(|key| key.name != name);
    table.checks.retain(|check| check.name != name);
    for column in &mut table.columns {
        column.not_null.take_if(|not_null| not_null.name.as_ref() == Some(&name));
        if column.default_name.take_if(|own| **own == name).is_some() {
            column.default = None;
        }
    }
    if *table == before {
        let message = format!("{} has no constraint {name}", table.name);
        return Err(ReadError::new(written.origin, message, "create it, or correct the name"));
    }
    Ok(())
}

/// Only a warning, since the tables of a warehouse are often kept in several places.
pub fn warn_of_missing_parents(session: &mut Session<'_>) {
    let keys = session.schema.relations().flat_map(|table| &table.foreign_keys);
    let dangling = keys.filter(|key| session.schema.relation(&key.definition.table).is_none());
    let dangling: Vec<_> =
        dangling.filter_map(|key| Some(((*key.meta.origin)?, key.definition.table.clone()))).collect();
    for (origin, parent) in dangling {
        let message = format!("{parent} is not in this schema, and is taken to be defined elsewhere");
        session.warn(origin, message, "check the spelling, or add its definition");
    }
}
