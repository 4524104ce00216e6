//! Hive's constraints. Keys are informational, for the optimiser only, and existing rows are never validated.

use std::convert::Infallible;

use ddlplan_model::{
    Case, Check, Index, IndexKind, Key, KeyValue, Meta, Name, Named, NamedBy, Options, Relation, Usage,
    Validity,
};
use ddlplan_read::grammar::{
    CheckDraft, ConstraintBody, ConstraintDraft, ConstraintHeader, ConstraintHooks, ConstraintSyntax,
    IndexDraft, IndexHooks, IndexSyntax, KeyList, KeyOrder, ReferenceOptions,
};
use ddlplan_read::{Cursor, ReadError, Result, Session, WrittenName};

use super::{Reader, lowercase_name, object_name};
use crate::hive::{Flavour, RELY};
use crate::shared::objects::full_name;

/// These engines have no kinds of constraint besides the common ones.
pub type Constraint<'a> = ConstraintDraft<'a, Infallible>;

pub struct State {
    pub validity: Validity,
    options: Options,
}

/// Parses a constraint's state, such as `DISABLE NOVALIDATE RELY`.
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

impl IndexHooks for Reader<'_, '_> {
    const INDEX_SYNTAX: IndexSyntax = IndexSyntax {
        constraint_order: KeyOrder::Unordered,
        index_order: KeyOrder::Unordered,
        key_list: KeyList::Required,
        predicate: None,
    };

    fn column_name(&self, cursor: &mut Cursor<'_>) -> Result<WrittenName> {
        let written = cursor.column_name()?;
        Ok(WrittenName { name: self.flavour.stored_name(written.name), ..written })
    }

    fn table_name(&self, cursor: &mut Cursor<'_>) -> Result<WrittenName> {
        object_name(cursor)
    }
}

impl ConstraintHooks for Reader<'_, '_> {
    type VendorConstraint<'a> = Infallible;

    const CONSTRAINT_SYNTAX: ConstraintSyntax = ConstraintSyntax {
        starts: &["CONSTRAINT", "PRIMARY KEY", "UNIQUE (", "FOREIGN KEY", "CHECK ("],
        table_keys: ConstraintSyntax::STANDARD_KEYS,
        column_keys: ConstraintSyntax::STANDARD_KEYS,
        reference_options: ReferenceOptions::Unsupported,
    };

    fn constraint_name(&self, cursor: &mut Cursor<'_>, header: &mut ConstraintHeader) -> Result<()> {
        header.name = Some(cursor.name()?.lowercase());
        Ok(())
    }

    /// Rejects key and check constraints on Spark, which has none.
    fn vendor_constraint<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        header: &mut ConstraintHeader,
        column: Option<&WrittenName>,
    ) -> Result<Option<ConstraintBody<'a, Infallible>>> {
        if cursor.is_any(&["PRIMARY KEY", "UNIQUE", "FOREIGN KEY", "REFERENCES", "CHECK"]) {
            self.expect_flavour(Flavour::Hive, cursor, "constraints")?;
        }
        if column.is_some() && header.name.is_some() && cursor.is("FOREIGN KEY REFERENCES") {
            cursor.eat("FOREIGN KEY");
        }
        Ok(None)
    }

    fn referenced_columns(&self, cursor: &mut Cursor<'_>) -> Result<Vec<WrittenName>> {
        cursor.list(|cursor| {
            Ok(WrittenName { origin: cursor.origin(), namespace: None, name: lowercase_name(cursor)? })
        })
    }

    fn constraint_suffix<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        header: &mut ConstraintHeader,
        body: &mut ConstraintBody<'a, Infallible>,
    ) -> Result<()> {
        let State { validity, options } = state(cursor);
        match body {
            ConstraintBody::Check(check) => check.validity = validity,
            _ if validity == Validity::Valid => {
                let remedy = "write DISABLE NOVALIDATE after it";
                return Err(ReadError::new(header.origin, "Hive cannot enforce a key", remedy));
            }
            ConstraintBody::Index(key) => key.settings.options = options,
            ConstraintBody::ForeignKey(reference) => {
                (reference.key.validity, reference.key.options) = (validity, options)
            }
            ConstraintBody::Vendor(never) => match *never {},
        }
        Ok(())
    }
}

impl Reader<'_, '_> {
    pub(super) fn add_constraints(
        &self,
        table: &mut Relation,
        constraints: Vec<Constraint<'_>>,
    ) -> Result<()> {
        for Constraint { header: ConstraintHeader { name, origin, .. }, body } in constraints {
            if let Some(name) =
                name.as_ref().filter(|name| table.constraint_names().any(|taken| taken == *name))
            {
                return Err(ReadError::duplicate("constraint", name, origin));
            }
            let named_by = if name.is_some() { NamedBy::Author } else { NamedBy::Server };
            let (name, meta) = (name.unwrap_or_default(), Meta { named_by, ..Meta::at(origin) });
            let resolve = |column: &WrittenName| Ok(column.column_of(table, Case::Ignored)?.name.clone());
            match body {
                ConstraintBody::Index(key)
                    if key.definition.kind == IndexKind::PrimaryKey && table.primary_key().is_some() =>
                {
                    return Err(ReadError::duplicate("a primary key of", &table.name, origin));
                }
                ConstraintBody::Index(key) => {
                    let keys =
                        key.columns().map(|column| resolve(column).map(KeyValue::Column).map(Key::new));
                    let keys = keys.collect::<Result<_>>()?;
                    let IndexDraft { mut definition, settings, .. } = *key;
                    definition.keys = keys;
                    table.indexes.push(Index { settings, ..Index::new(name, definition, meta) });
                }
                ConstraintBody::ForeignKey(reference) => {
                    let columns = reference.columns.iter().map(resolve).collect::<Result<_>>()?;
                    let parent = full_name(self.session, &reference.table);
                    table.foreign_keys.push(Named {
                        name,
                        definition: reference.into_key(columns, parent),
                        meta,
                    });
                }
                ConstraintBody::Check(CheckDraft { condition, inheritable, validity }) => {
                    let condition = self.session.expression(&condition, Usage::Condition, Some(table))?;
                    table.checks.push(Named {
                        name,
                        definition: Check { condition, inheritable, validity },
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
        if column.default_name.take_if(|default_name| **default_name == name).is_some() {
            column.default = None;
        }
    }
    if *table == before {
        let message = format!("{} has no constraint {name}", table.name);
        return Err(ReadError::new(written.origin, message, "create it, or correct the name"));
    }
    Ok(())
}

/// Warns about foreign keys to unknown tables. This is not an error, because a warehouse's tables are often defined in
/// several places.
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
