//! The actions of `ALTER TABLE`, which views share.

use ddlplan_model::{
    Deferral, Generated, Kind, Name, NotNull, ObjectId, Origin, Part, QualifiedName, Relation, Target, Usage,
    Validity,
};

use super::{
    ConstraintHooks, DefaultHooks, SequenceOptions, behavior, collation, column_definition,
    constraint_attributes, constraint_target, default_hooks, object, sequence, table_constraint,
};
use crate::{Behavior, Cursor, ReadError, Recovery, Recursion, Requirement, Result, Session, WrittenName};

pub(super) fn actions(
    session: &mut Session<'_>,
    cursor: &mut Cursor<'_>,
    target: &Target,
    table: &QualifiedName,
    recursion: Recursion,
) -> Result<()> {
    let mut alter = AlterTable { session, table, recursion };
    let mut action = |cursor: &mut Cursor<'_>| {
        let taken = object::alter_any(alter.session, cursor, target)?
            || alter.session.syntax.relation_action(alter.session, cursor, table, recursion)?;
        if taken { Ok(()) } else { alter.action(cursor) }
    };
    let mut starts = vec![cursor.clone()];
    while !cursor.at_end() {
        if cursor.eat(",") { starts.push(cursor.clone()) } else { cursor.skip_group() }
    }
    starts.sort_by_key(pass);
    for (position, mut start) in starts.into_iter().enumerate() {
        let done = action(&mut start).and_then(|()| if start.is(",") { Ok(()) } else { start.expect_end() });
        // Once an action has been applied, the statement cannot be tried again later.
        done.map_err(|error| if position > 0 { error.with(Recovery::None) } else { error })?;
    }
    Ok(())
}

/// Returns the pass in which an action runs: drops first, then new columns, then the rest.
fn pass(action: &Cursor<'_>) -> u8 {
    let mut ahead = action.clone();
    match ahead.choose(&[("DROP", 0), ("ADD", 1)]) {
        Some(1) if ahead.is_any(DefaultHooks::CONSTRAINT_SYNTAX.starts) => 2,
        stated => stated.unwrap_or(2),
    }
}

struct AlterTable<'a, 's> {
    session: &'a mut Session<'s>,
    table: &'a QualifiedName,
    recursion: Recursion,
}

impl AlterTable<'_, '_> {
    fn relation(&self, origin: Origin) -> Result<&Relation> {
        self.session.relation(self.table, origin)
    }

    fn action(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        if cursor.eat("ADD") {
            self.add(cursor)
        } else if cursor.eat("DROP CONSTRAINT") {
            self.drop_constraint(cursor)
        } else if cursor.eat_any(&["DROP COLUMN", "DROP"]) {
            self.drop_column(cursor)
        } else if cursor.eat("VALIDATE CONSTRAINT") {
            let name = cursor.column_name()?;
            self.edit_constraint(&name, |validity, _| *validity = Validity::Valid)
        } else if cursor.eat("ALTER CONSTRAINT") {
            let name = cursor.column_name()?;
            let stated = constraint_attributes(cursor);
            self.edit_constraint(&name, |validity, deferral| {
                *validity = stated.validity.unwrap_or(*validity);
                deferral.into_iter().for_each(|deferral| *deferral = stated.deferral.unwrap_or(*deferral));
            })
        } else if cursor.eat_any(&["ALTER COLUMN", "ALTER"]) {
            self.alter_column(cursor)
        } else if cursor.eat("RENAME CONSTRAINT") {
            self.rename_constraint(cursor)
        } else if cursor.eat_any(&["RENAME COLUMN", "RENAME"]) {
            let name = self.existing_column(cursor)?;
            cursor.expect("TO")?;
            let target = Target { kind: Kind::Column, id: ObjectId::column(self.table, &name.name) };
            self.session.rename(target, QualifiedName::bare(cursor.name()?), name.origin)
        } else {
            Err(cursor.expected("an action such as `ADD`, `ALTER` or `DROP`"))
        }
    }

    fn existing_column(&self, cursor: &mut Cursor<'_>) -> Result<WrittenName> {
        let name = cursor.column_name()?;
        let later = || Recovery::Await(vec![self.table.clone()], Requirement::Definition);
        name.column_in(self.relation(name.origin)?).map_err(|error| error.with(later()))?;
        Ok(name)
    }

    fn add(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let hooks = DefaultHooks::new(self.session);
        if hooks.starts_constraint(cursor) {
            let draft = table_constraint(&hooks, cursor)?;
            return self.session.add_constraint(self.table, draft, self.recursion);
        }
        cursor.eat("COLUMN");
        let if_not_exists = cursor.eat("IF NOT EXISTS");
        let mut constraints = Vec::new();
        let draft = column_definition(&hooks, cursor, &mut constraints)?;
        if if_not_exists && self.relation(draft.clauses.origin)?.column(&draft.column.name).is_some() {
            return Ok(());
        }
        self.session.add_column(self.table, draft)?;
        constraints
            .into_iter()
            .try_for_each(|draft| self.session.add_constraint(self.table, draft, self.recursion))
    }

    fn drop_column(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let if_exists = cursor.eat("IF EXISTS");
        let found = self.existing_column(cursor);
        let behavior = behavior(cursor);
        let name = match found {
            Err(error) if if_exists && error.is_missing() => return Ok(()),
            found => found?,
        };
        if self.recursion == Recursion::Only {
            for child in self.session.affected_tables(self.table, Recursion::Descend).iter().skip(1) {
                self.session.edit_column(child, &name.name, Recursion::Only, |column| *column.local = true);
            }
        }
        self.session.drop(vec![ObjectId::column(self.table, &name.name)], behavior, name.origin)
    }

    fn drop_constraint(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let if_exists = cursor.eat("IF EXISTS");
        let name = cursor.column_name()?;
        let behavior = behavior(cursor);
        match constraint_target(self.session, self.table, &name) {
            Ok(ObjectId::Part(_, Part::NotNull, column)) => self.drop_not_null(&column, name.origin),
            Ok(id) => self.session.drop(vec![id], behavior, name.origin),
            Err(_) if if_exists => Ok(()),
            Err(error) => Err(error),
        }
    }

    fn drop_not_null(&mut self, column: &Name, origin: Origin) -> Result<()> {
        let members = self.session.affected_tables(self.table, self.recursion);
        let ids = members.iter().map(|member| ObjectId::part(member, Part::NotNull, column)).collect();
        self.session.drop(ids, Behavior::Restrict, origin)
    }

    fn rename_constraint(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let name = cursor.column_name()?;
        cursor.expect("TO")?;
        let to = cursor.name()?;
        match constraint_target(self.session, self.table, &name)? {
            ObjectId::Part(_, Part::NotNull, column) => {
                self.session.edit_column(self.table, &column, self.recursion, |column| {
                    let names = column.not_null.iter_mut().flat_map(|not_null| &mut not_null.name);
                    names.filter(|current| **current == name.name).for_each(|current| *current = to.clone());
                });
                Ok(())
            }
            id => self.session.rename(
                Target { kind: Kind::Constraint, id },
                QualifiedName::bare(to),
                name.origin,
            ),
        }
    }

    fn edit_constraint(
        &mut self,
        name: &WrittenName,
        change: impl FnOnce(&mut Validity, Option<&mut Deferral>),
    ) -> Result<()> {
        let id = constraint_target(self.session, self.table, name)?;
        self.session.schema.edit_relation(self.table, |relation| {
            if let ObjectId::Part(_, Part::NotNull, column) = &id
                && let Some(not_null) =
                    relation.column_mut(column).and_then(|column| column.not_null.as_mut())
            {
                change(&mut not_null.validity, None);
            } else if let Some(check) = relation.checks.iter_mut().find(|check| check.name == name.name) {
                change(&mut check.definition.validity, None);
            } else if let Some(key) = relation.foreign_keys.iter_mut().find(|key| key.name == name.name) {
                change(&mut key.definition.validity, Some(&mut key.definition.deferral));
            }
        });
        Ok(())
    }

    fn alter_column(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let written = self.existing_column(cursor)?;
        let (name, origin, table, recursion) = (&written.name, written.origin, self.table, self.recursion);
        let relation = self.relation(origin)?;
        let mut column = written.column_in(relation)?.clone();
        if cursor.eat_any(&["SET DATA TYPE", "TYPE"]) {
            let data_type = self.session.syntax.data_type(cursor, &self.session.scope(None))?;
            let collation = collation(cursor, self.session.names())?;
            cursor.after("USING", |cursor| cursor.expression(&[]))?;
            self.session.retype_column(table, name, &data_type, collation, origin)?;
        } else if cursor.eat("SET DEFAULT") {
            let default = self.session.default_value(&cursor.expression(&[])?, &column.data_type)?;
            self.session.edit_column(table, name, recursion, |column| column.default = default.clone());
        } else if cursor.eat("DROP DEFAULT") {
            self.session.edit_column(table, name, recursion, |column| column.default = None);
        } else if cursor.eat("SET NOT NULL") {
            self.session.set_not_null(table, name, NotNull::default(), recursion);
        } else if cursor.eat("DROP NOT NULL") {
            self.drop_not_null(name, origin)?;
        } else if cursor.eat("SET EXPRESSION AS") {
            let expression = self.session.expression(
                &cursor.parenthesized()?,
                Usage::Assigned(&column.data_type),
                Some(relation),
            )?;
            let generated = column.generated.map(|generated| Generated { expression, ..generated });
            self.session.edit_column(table, name, recursion, |column| column.generated = generated.clone());
        } else if cursor.eat_any(&["DROP EXPRESSION IF EXISTS", "DROP EXPRESSION"]) {
            self.session.edit_column(table, name, recursion, |column| column.generated = None);
        } else if cursor.eat_any(&["DROP IDENTITY IF EXISTS", "DROP IDENTITY"]) {
            self.session.drop(
                vec![ObjectId::part(table, Part::Identity, name)],
                Behavior::Restrict,
                origin,
            )?;
        } else if cursor.eat("ADD") {
            if column.default.is_some() || column.identity.is_some() {
                return Err(ReadError::duplicate("a default or identity of column", name, origin));
            }
            let (generation, options) = default_hooks::identity(self.session, cursor)?;
            let identity =
                self.session.create_identity(&relation.clone(), &column, generation, options, origin)?;
            self.session
                .edit_column(table, name, Recursion::Only, |column| column.identity = Some(identity.clone()));
        } else if self.session.syntax.column_action(&mut cursor.clone(), &mut column)? {
            // Each table's column is changed by itself, since their settings may differ.
            let (syntax, start) = (self.session.syntax, cursor.clone());
            self.session.edit_column(table, name, recursion, |column| {
                drop(syntax.column_action(&mut start.clone(), column))
            });
            syntax.column_action(cursor, &mut column)?;
        } else if let Some(identity) = &mut column.identity {
            let mut options = SequenceOptions::default();
            while cursor.is("RESTART") || cursor.eat("SET") {
                if !sequence::option(self.session, cursor, &mut options)? {
                    identity.generation = default_hooks::generation(cursor)?;
                }
            }
            options.apply(self.session, &identity.sequence, origin)?;
            self.session
                .edit_column(table, name, Recursion::Only, |column| column.identity = Some(identity.clone()));
        } else {
            return Err(cursor.expected("a change to the column, such as `TYPE` or `SET DEFAULT`"));
        }
        Ok(())
    }
}
