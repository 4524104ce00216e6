//! `ALTER COLUMN` and `MODIFY`.

use ddlplan_model::{Column, IdentityGeneration, Kind, QualifiedName, Relation, Target};
use ddlplan_read::grammar::{Elements, Nullability, SequenceOptions, column_definition};
use ddlplan_read::{Cursor, Result, WrittenName};

use super::column::{GENERATIONS, value};
use super::names::local;
use super::sequence::{identity_options, sequence_option};
use super::{Condition, Reader};

/// What happens to a column's `NOT NULL` when an `ALTER` restates the column without it.
#[derive(Clone, Copy, PartialEq)]
enum Omitted {
    Stays,
    /// The column becomes nullable.
    BecomesNullable,
}

impl Reader<'_, '_> {
    pub(super) fn alter_columns(&mut self, cursor: &mut Cursor<'_>, table: &QualifiedName) -> Result<()> {
        let omitted =
            cursor.expect_choice(&[("ALTER", Omitted::BecomesNullable), ("MODIFY", Omitted::Stays)])?;
        cursor.eat("COLUMN");
        let condition = Condition::parse(cursor);
        let outcome = if cursor.is("(") {
            cursor.list(|cursor| self.alter_column(cursor, table, omitted)).map(drop)
        } else {
            self.alter_column(cursor, table, omitted)
        };
        condition.tolerate(outcome.inspect_err(|_| cursor.skip_rest()))
    }

    fn alter_column(
        &mut self,
        cursor: &mut Cursor<'_>,
        table: &QualifiedName,
        omitted: Omitted,
    ) -> Result<()> {
        let (start, name) = (cursor.mark(), local(cursor)?);
        if cursor.eat("RENAME TO") {
            let (id, to) = (self.part_in(table, Kind::Column, &name)?, local(cursor)?);
            return self.rename(Target { kind: Kind::Column, id }, QualifiedName::bare(to.name), to.origin);
        }
        let after_name = cursor.mark();
        self.edit_column(table, &name, |reader, table, column| {
            while reader.column_change(cursor, table, column)? {}
            Ok(())
        })?;
        if cursor.mark() > after_name {
            return Ok(());
        }
        cursor.rewind(start);
        self.restate(cursor, table, &name, omitted)
    }

    fn restate(
        &mut self,
        cursor: &mut Cursor<'_>,
        table: &QualifiedName,
        name: &WrittenName,
        omitted: Omitted,
    ) -> Result<()> {
        let (start, mut elements) = (cursor.mark(), Elements::default());
        let mut draft = column_definition(self, cursor, &mut elements.constraints)?;
        if cursor.mark() == start + 1 {
            return Err(cursor.expected("a change to the column, such as `SET DEFAULT` or a type"));
        }
        self.edit_column(table, name, |reader, table, column| {
            let (stated, is_retyped) = (&draft.column, draft.column.data_type.is_known());
            if is_retyped {
                reader.retype(column, stated.data_type.clone());
                column.collation = stated.collation.clone();
            }
            column.edit_traits(|traits| traits.options.extend(stated.traits().options.clone()));
            let is_left_nullable = is_retyped
                && omitted == Omitted::BecomesNullable
                && matches!(draft.clauses.nullability, Nullability::Unspecified)
                && !column.is_auto_numbered();
            if matches!(draft.clauses.nullability, Nullability::Null) || is_left_nullable {
                draft.clauses.nullability = Nullability::Unspecified;
                Self::allow_nulls(table, column);
            }
            *column = reader.complete(table, column.clone(), draft)?;
            Ok(())
        })?;
        if elements.constraints.is_empty() { Ok(()) } else { self.extend_table(table, name.origin, elements) }
    }

    /// Parses and applies one change to a column, and returns whether one was next.
    fn column_change(&self, cursor: &mut Cursor<'_>, table: &Relation, column: &mut Column) -> Result<bool> {
        if cursor.eat_any(&["SET DATA TYPE", "TYPE"]) {
            self.retype(column, self.engine.parse_type(cursor, &self.session.scope(None))?);
            column.collation = cursor
                .after("COLLATE", Cursor::written_label)?
                .map(|collation| Box::new(QualifiedName::bare(collation.name)));
            cursor.after("USING", value)?;
        } else if cursor.eat_any(&["SET DEFAULT", "SET WITH DEFAULT"]) {
            column.default = self.stored_default(&value(cursor)?, &column.data_type)?;
        } else if cursor.eat("DROP DEFAULT") {
            column.default = None;
        } else if cursor.eat("SET NOT NULL") {
            Self::add_not_null(column, None);
        } else if cursor.eat_any(&["DROP NOT NULL", "SET NULL"]) {
            Self::allow_nulls(table, column);
        } else if cursor.eat("SET ON UPDATE") {
            let value = self.stored_default(&value(cursor)?, &column.data_type)?;
            column.edit_traits(|traits| traits.on_update = value);
        } else if cursor.eat("DROP ON UPDATE") {
            column.edit_traits(|traits| traits.on_update = None);
        } else if cursor.eat_any(&["DROP IDENTITY", "DROP GENERATED", "DROP EXPRESSION"]) {
            column.generated = None;
            column.edit_traits(|traits| traits.numbering = None);
        } else {
            return Ok(self.identity_change(cursor, column)? || self.clause_change(cursor, column));
        }
        Ok(true)
    }

    fn identity_change(&self, cursor: &mut Cursor<'_>, column: &mut Column) -> Result<bool> {
        let mut ahead = cursor.clone();
        ahead.eat_any(&["SET", "ADD"]);
        let (generation, mut stated) = (ahead.choose(GENERATIONS), SequenceOptions::default());
        if generation.is_some() && ahead.eat("AS IDENTITY") {
            stated = identity_options(&mut ahead)?;
        } else if ahead.is("AS") || (generation.is_none() && !sequence_option(&mut ahead, &mut stated)?) {
            return Ok(false);
        }
        *cursor = ahead;
        self.alter_identity(column, generation, &stated);
        Ok(true)
    }

    fn alter_identity(
        &self,
        column: &mut Column,
        generation: Option<IdentityGeneration>,
        stated: &SequenceOptions,
    ) {
        if let Some(generation) = generation.filter(|_| !column.is_auto_numbered()) {
            return self.add_identity(column, generation, stated);
        }
        column.edit_traits(|traits| {
            if let Some(numbering) = &mut traits.numbering {
                numbering.generation = generation.unwrap_or(numbering.generation);
                self.engine.profile.identities.apply_options(&mut numbering.counter, stated);
            }
        });
    }

    fn clause_change(&self, cursor: &mut Cursor<'_>, column: &mut Column) -> bool {
        let (mut ahead, mut options) = (cursor.clone(), column.traits().options.clone());
        ahead.eat_any(&["SET", "ADD"]);
        let is_taken = self.profile_clause(&mut ahead, &mut options);
        if is_taken {
            *cursor = ahead;
            column.edit_traits(|traits| traits.options = options);
        }
        is_taken
    }
}
