//! Reads a statement by the profile's own template for it, so that what a dialect can write, it can read back.

use ddlplan_model::{Firing, Item, Kind, Name, ObjectId, Part, QualifiedName, Target};
use ddlplan_read::grammar::Elements;
use ddlplan_read::{Behavior, Cursor, ReadError, Recursion, Requirement, Result, Statement, WrittenName};

use super::Reader;
use super::column::value;
use crate::standard::constraints::{anonymous, used_columns};
use crate::standard::forms::Form;
use crate::standard::template::{Capture, Captures, Extent, Hole};

/// A statement that fits a template.
struct Fit<'c, 'a> {
    cursor: &'c Cursor<'a>,
    captures: Captures,
}

impl<'a> Fit<'_, 'a> {
    fn tokens(&self, hole: Hole) -> Option<Cursor<'a>> {
        match self.captures.get(hole)? {
            Capture::Tokens(range) => Some(self.cursor.within(range.clone())),
            Capture::InString(..) => None,
        }
    }

    /// `None` unless `parse` takes all that is in the hole.
    fn parse<T>(&self, hole: Hole, parse: impl FnOnce(&mut Cursor<'a>) -> Result<T>) -> Option<T> {
        let mut cursor = self.tokens(hole)?;
        parse(&mut cursor).ok().filter(|_| cursor.at_end())
    }
}

impl Reader<'_, '_> {
    /// Of several statements in a template, the first makes the change.
    pub fn templated(&mut self, cursor: &mut Cursor<'_>) -> Result<bool> {
        let engine = self.engine;
        if self.reset_clause(cursor) {
            return Ok(true);
        }
        for (form, templates) in engine.profile.statements.iter() {
            for (position, template) in templates.iter().enumerate() {
                let Some(captures) = template.take(&mut cursor.clone(), Extent::Statement) else {
                    continue;
                };
                let is_idle = matches!(
                    form,
                    Form::AdvanceIdentity
                        | Form::Reorganize
                        | Form::EnsureSchema
                        | Form::CopyRows
                        | Form::CopyNumberedRows
                );
                let fit = Fit { cursor, captures };
                let outcome = if is_idle || (form == Form::BlockWrites && self.is_being_copied(&fit)) {
                    Some(Ok(()))
                } else {
                    (position == 0).then(|| self.carry_out(form, &fit)).flatten()
                };
                if let Some(outcome) = outcome {
                    cursor.skip_rest();
                    return outcome.map(|()| true);
                }
            }
        }
        Ok(false)
    }

    /// Whether the table has a copy for its rows, so that it is about to be dropped, with whatever blocks its writes.
    fn is_being_copied(&self, fit: &Fit<'_, '_>) -> bool {
        let Some(table) = self.captured(fit, &[Hole::Table]) else { return false };
        let copy = format!("{}_rows", table.name.lowercase());
        self.session.is_strict()
            || self.session.schema.relations().any(|other| other.name.name.lowercase().starts_with(&copy))
    }

    /// Takes a statement that removes a clause which its column has.
    fn reset_clause(&mut self, cursor: &mut Cursor<'_>) -> bool {
        let found = self.engine.profile.clauses.column.resets().find_map(|(key, template)| {
            let fit = Fit { cursor, captures: template.take(&mut cursor.clone(), Extent::Statement)? };
            let table = self.session.find_relation(&self.captured(&fit, &[Hole::Table])?).ok()?;
            let column = self.column_in(table, &self.captured(&fit, &[Hole::Column])?).ok()?;
            table.column(&column)?.traits().options.get(key).map(|_| (table.name.clone(), column, key))
        });
        let Some((table, column, key)) = found else { return false };
        self.session.edit_column(&table, &column, Recursion::Only, |column| {
            column.edit_traits(|traits| drop(traits.options.remove(key)))
        });
        cursor.skip_rest();
        true
    }

    /// The name in the first of `holes` that the template has.
    fn captured(&self, fit: &Fit<'_, '_>, holes: &[Hole]) -> Option<WrittenName> {
        let (hole, capture) = holes.iter().find_map(|hole| Some((*hole, fit.captures.get(*hole)?)))?;
        match capture {
            Capture::Tokens(_) => fit.parse(hole, |cursor| self.name(cursor)),
            Capture::InString(text, origin)
                if matches!(hole, Hole::TableName | Hole::ColumnName | Hole::OwnName | Hole::NewName) =>
            {
                Some(WrittenName { namespace: None, name: Name::new(text), origin: *origin })
            }
            Capture::InString(text, origin) => {
                let statement = Statement::whole(text, self.engine.profile.lexicon)?;
                let mut cursor = Cursor::new(&statement, self.engine);
                Some(WrittenName {
                    origin: *origin,
                    ..self.name(&mut cursor).ok().filter(|_| cursor.at_end())?
                })
            }
        }
    }

    /// `None` where the holes hold something else after all, or the shared grammar reads the form.
    fn carry_out(&mut self, form: Form, fit: &Fit<'_, '_>) -> Option<Result<()>> {
        let table = self.captured(fit, &[Hole::Table, Hole::TableName]);
        let name = self.captured(fit, &[Hole::QualifiedName, Hole::Name, Hole::OwnName]);
        let (kind, is_rename) = match form {
            Form::RenameTable => (Kind::Table, true),
            Form::RenameView => (Kind::View, true),
            Form::RenameIndex => (Kind::Index, true),
            Form::RenameConstraint => (Kind::Constraint, true),
            Form::RenameSequence => (Kind::Sequence, true),
            Form::RenameColumn => (Kind::Column, true),
            Form::MoveTable => return self.move_table(fit, &table?),
            Form::DropIndex => (Kind::Index, false),
            Form::DropConstraint | Form::DropKey => (Kind::Constraint, false),
            Form::DropColumn => (Kind::Column, false),
            Form::DropTrigger | Form::DisableTrigger | Form::EnableTrigger => (Kind::Trigger, false),
            Form::DropTable | Form::DropCopiedTable => (Kind::Table, false),
            Form::DropView => (Kind::View, false),
            Form::DropSequence => (Kind::Sequence, false),
            _ => return self.change_table(form, fit, &table?),
        };
        let own =
            if kind == Kind::Column { self.captured(fit, &[Hole::Column, Hole::ColumnName]) } else { name };
        let own = own.as_ref().or(table.as_ref())?;
        let found = match kind {
            Kind::Table | Kind::View | Kind::Sequence => {
                self.session.find_relation_like(kind.noun(), own, Requirement::Definition)
            }
            _ => self.part_named(kind, own, table.as_ref()),
        };
        // The shared grammar knows when a script may drop what is not there, and one template may serve several kinds.
        let id = match found {
            Err(problem) if is_rename && !fit.cursor.is("ALTER") && kind != Kind::Table => {
                return Some(Err(problem));
            }
            found => found.ok()?,
        };
        let kind = self.session.schema.item(&id)?.kind();
        Some(match form {
            Form::DisableTrigger | Form::EnableTrigger => {
                self.set_firing(
                    &id,
                    if form == Form::EnableTrigger { Firing::Enabled } else { Firing::Disabled },
                );
                Ok(())
            }
            _ if is_rename => {
                let to = self.captured(fit, &[Hole::New, Hole::NewName])?;
                let name = id.name()?.sibling(to.name);
                self.rename(Target { kind, id }, name, to.origin)
            }
            _ => self.remove(id, Behavior::Restrict, own.origin),
        })
    }

    fn move_table(&mut self, fit: &Fit<'_, '_>, written: &WrittenName) -> Option<Result<()>> {
        let namespace =
            self.session.names().namespace(self.namespace_spelling(self.captured(fit, &[Hole::New])?.name));
        Some(self.session.find_relation_like("table", written, Requirement::Definition).and_then(|id| {
            let name = QualifiedName { namespace, ..id.name().unwrap_or_default() };
            self.rename(Target { kind: Kind::Table, id }, name, written.origin)
        }))
    }

    fn change_table(&mut self, form: Form, fit: &Fit<'_, '_>, written: &WrittenName) -> Option<Result<()>> {
        let (table, mut elements) = (self.table_named(written).ok()?, Elements::default());
        match form {
            Form::AddColumn => fit.parse(Hole::Definition, |cursor| elements.parse_one(self, cursor))?,
            Form::DropUnnamedPrimaryKey
            | Form::DropUnnamedUnique
            | Form::DropUnnamedForeignKey
            | Form::DropUnnamedCheck => {
                return self.drop_unnamed(form, fit, &table);
            }
            _ => return self.change_column(form, fit, &table),
        }
        Some(self.extend_table(&table, written.origin, elements))
    }

    fn drop_unnamed(&mut self, form: Form, fit: &Fit<'_, '_>, table: &QualifiedName) -> Option<Result<()>> {
        let (own, origin) = (self.session.schema.relation(table)?, fit.cursor.origin());
        let found = if form == Form::DropUnnamedPrimaryKey {
            own.primary_key().map(|key| ObjectId::part(table, Part::Index, &key.name))
        } else {
            let in_strings =
                |hole| fit.parse(hole, |cursor| cursor.separated(|cursor| cursor.string().map(Name::new)));
            let columns_of: fn(Item<'_>) -> Vec<Name> =
                if fit.tokens(Hole::UsedNames).is_some() { used_columns } else { |own| own.own_columns() };
            let columns = in_strings(Hole::ColumnNames)
                .or(in_strings(Hole::UsedNames))
                .or_else(|| fit.parse(Hole::Columns, |cursor| cursor.separated(Cursor::label)))?;
            let spelled =
                |name: &Name| Some(own.find_column(name, self.session.names().naming.others)?.name.clone());
            anonymous(own, form, &columns.iter().map(spelled).collect::<Option<Vec<_>>>()?, columns_of)
                .next()
                .map(|item| item.id())
        };
        Some(match found {
            Some(id) => self.remove(id, Behavior::Restrict, origin),
            None if fit.cursor.is("ALTER") => return None,
            None => Err(ReadError::new(
                origin,
                format!("{table} has no such constraint without a name"),
                "create it, or correct the columns",
            )),
        })
    }

    fn change_column(&mut self, form: Form, fit: &Fit<'_, '_>, table: &QualifiedName) -> Option<Result<()>> {
        let written = self.captured(fit, &[Hole::Column, Hole::ColumnName])?;
        let own = self.session.schema.relation(table)?;
        let mut column = own.column(&self.column_in(own, &written).ok()?)?.clone();
        match form {
            Form::RetypeColumn if fit.tokens(Hole::Nullability).is_none() => {
                let data_type = fit
                    .parse(Hole::Type, |cursor| self.engine.parse_type(cursor, &self.session.scope(None)))?;
                data_type.named().is_none().then(|| self.retype(&mut column, data_type))?;
            }
            Form::SetNotNull
                if fit.tokens(Hole::Type).is_none() && fit.tokens(Hole::Constraint).is_none() =>
            {
                Self::require(&mut column, None)
            }
            Form::DropNotNull if fit.tokens(Hole::Type).is_none() => Self::allow_nulls(own, &mut column),
            Form::SetDefault if fit.tokens(Hole::Constraint).is_none() => {
                column.default =
                    self.stored_default(&fit.parse(Hole::Value, value)?, &column.data_type).ok()?
            }
            Form::DropDefault => (column.default, column.default_name) = (None, None),
            Form::DropIdentity => column.edit_traits(|traits| traits.numbering = None),
            _ => return None,
        }
        Some(self.edit_column(table, &written, |_, _, stored| {
            *stored = column;
            Ok(())
        }))
    }
}
