//! Parses statements with the profile's templates, so that a dialect can read back everything that it writes.

use ddlplan_model::{Firing, Item, Kind, Name, ObjectId, Part, QualifiedName, Target};
use ddlplan_read::grammar::Elements;
use ddlplan_read::{Behavior, Cursor, ReadError, Recursion, Requirement, Result, Statement, WrittenName};

use super::Reader;
use super::column::value;
use crate::standard::constraints::{anonymous, used_columns};
use crate::standard::forms::Form;
use crate::standard::template::{Capture, Captures, Extent, Placeholder};

/// A statement that matches a template.
struct TemplateMatch<'c, 'a> {
    cursor: &'c Cursor<'a>,
    captures: Captures,
}

impl<'a> TemplateMatch<'_, 'a> {
    fn tokens(&self, placeholder: Placeholder) -> Option<Cursor<'a>> {
        match self.captures.get(placeholder)? {
            Capture::Tokens(range) => Some(self.cursor.within(range.clone())),
            Capture::InString(..) => None,
        }
    }

    /// Parses the tokens of a placeholder. Returns `None` if `parse` fails or leaves any of them.
    fn parse<T>(
        &self,
        placeholder: Placeholder,
        parse: impl FnOnce(&mut Cursor<'a>) -> Result<T>,
    ) -> Option<T> {
        let mut cursor = self.tokens(placeholder)?;
        parse(&mut cursor).ok().filter(|_| cursor.at_end())
    }
}

impl Reader<'_, '_> {
    /// Applies a statement that matches a template, and returns whether one did. If a template has several statements,
    /// only the first changes the schema.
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
                let is_no_op = matches!(
                    form,
                    Form::AdvanceIdentity
                        | Form::Reorganize
                        | Form::EnsureSchema
                        | Form::CopyRows
                        | Form::CopyNumberedRows
                );
                let matched = TemplateMatch { cursor, captures };
                let outcome = if is_no_op || (form == Form::BlockWrites && self.is_being_copied(&matched)) {
                    Some(Ok(()))
                } else {
                    (position == 0).then(|| self.apply_template(form, &matched)).flatten()
                };
                if let Some(outcome) = outcome {
                    cursor.skip_rest();
                    return outcome.map(|()| true);
                }
            }
        }
        Ok(false)
    }

    /// Returns whether the table's rows are being copied for a rebuild. If so, it is about to be dropped, along with
    /// whatever blocks writes to it.
    fn is_being_copied(&self, matched: &TemplateMatch<'_, '_>) -> bool {
        let Some(table) = self.captured(matched, &[Placeholder::Table]) else { return false };
        let copy = format!("{}_rows", table.name.lowercase());
        self.session.is_strict()
            || self.session.schema.relations().any(|other| other.name.name.lowercase().starts_with(&copy))
    }

    /// Applies a statement that removes an existing vendor clause from a column, and returns whether it was one.
    fn reset_clause(&mut self, cursor: &mut Cursor<'_>) -> bool {
        let found = self.engine.profile.clauses.column.resets().find_map(|(key, template)| {
            let matched =
                TemplateMatch { cursor, captures: template.take(&mut cursor.clone(), Extent::Statement)? };
            let table = self.session.find_relation(&self.captured(&matched, &[Placeholder::Table])?).ok()?;
            let column = self.column_in(table, &self.captured(&matched, &[Placeholder::Column])?).ok()?;
            table.column(&column)?.traits().options.get(key).map(|_| (table.name.clone(), column, key))
        });
        let Some((table, column, key)) = found else { return false };
        self.session.edit_column(&table, &column, Recursion::Only, |column| {
            column.edit_traits(|traits| drop(traits.options.remove(key)))
        });
        cursor.skip_rest();
        true
    }

    /// Returns the name captured by the first of `placeholders` that the template has.
    fn captured(&self, matched: &TemplateMatch<'_, '_>, placeholders: &[Placeholder]) -> Option<WrittenName> {
        let (placeholder, capture) = placeholders
            .iter()
            .find_map(|placeholder| Some((*placeholder, matched.captures.get(*placeholder)?)))?;
        match capture {
            Capture::Tokens(_) => matched.parse(placeholder, |cursor| self.name(cursor)),
            Capture::InString(text, origin)
                if matches!(
                    placeholder,
                    Placeholder::TableName
                        | Placeholder::ColumnName
                        | Placeholder::OwnName
                        | Placeholder::NewName
                ) =>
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

    /// Applies a matched statement. Returns `None` if the captured text is not valid for `form`, or if the shared
    /// grammar should parse the statement.
    fn apply_template(&mut self, form: Form, matched: &TemplateMatch<'_, '_>) -> Option<Result<()>> {
        let table = self.captured(matched, &[Placeholder::Table, Placeholder::TableName]);
        let name =
            self.captured(matched, &[Placeholder::QualifiedName, Placeholder::Name, Placeholder::OwnName]);
        let (kind, is_rename) = match form {
            Form::RenameTable => (Kind::Table, true),
            Form::RenameView => (Kind::View, true),
            Form::RenameIndex => (Kind::Index, true),
            Form::RenameConstraint => (Kind::Constraint, true),
            Form::RenameSequence => (Kind::Sequence, true),
            Form::RenameColumn => (Kind::Column, true),
            Form::MoveTable => return self.move_table(matched, &table?),
            Form::DropIndex => (Kind::Index, false),
            Form::DropConstraint | Form::DropKey => (Kind::Constraint, false),
            Form::DropColumn => (Kind::Column, false),
            Form::DropTrigger | Form::DisableTrigger | Form::EnableTrigger => (Kind::Trigger, false),
            Form::DropTable | Form::DropCopiedTable => (Kind::Table, false),
            Form::DropView => (Kind::View, false),
            Form::DropSequence => (Kind::Sequence, false),
            _ => return self.change_table(form, matched, &table?),
        };
        let subject = if kind == Kind::Column {
            self.captured(matched, &[Placeholder::Column, Placeholder::ColumnName])
        } else {
            name
        };
        let subject = subject.as_ref().or(table.as_ref())?;
        let found = match kind {
            Kind::Table | Kind::View | Kind::Sequence => {
                self.session.find_relation_like(kind.noun(), subject, Requirement::Definition)
            }
            _ => self.part_named(kind, subject, table.as_ref()),
        };
        // A missing object is usually left to the shared grammar, which knows when that is allowed. Also, one template
        // may serve several kinds of object.
        let id = match found {
            Err(problem) if is_rename && !matched.cursor.is("ALTER") && kind != Kind::Table => {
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
                let to = self.captured(matched, &[Placeholder::New, Placeholder::NewName])?;
                let name = id.name()?.sibling(to.name);
                self.rename(Target { kind, id }, name, to.origin)
            }
            _ => self.remove(id, Behavior::Restrict, subject.origin),
        })
    }

    fn move_table(&mut self, matched: &TemplateMatch<'_, '_>, written: &WrittenName) -> Option<Result<()>> {
        let namespace = self
            .session
            .names()
            .namespace(self.namespace_spelling(self.captured(matched, &[Placeholder::New])?.name));
        Some(self.session.find_relation_like("table", written, Requirement::Definition).and_then(|id| {
            let name = QualifiedName { namespace, ..id.name().unwrap_or_default() };
            self.rename(Target { kind: Kind::Table, id }, name, written.origin)
        }))
    }

    fn change_table(
        &mut self,
        form: Form,
        matched: &TemplateMatch<'_, '_>,
        written: &WrittenName,
    ) -> Option<Result<()>> {
        let (table, mut elements) = (self.table_named(written).ok()?, Elements::default());
        match form {
            Form::AddColumn => {
                matched.parse(Placeholder::Definition, |cursor| elements.parse_one(self, cursor))?
            }
            Form::DropUnnamedPrimaryKey
            | Form::DropUnnamedUnique
            | Form::DropUnnamedForeignKey
            | Form::DropUnnamedCheck => {
                return self.drop_unnamed(form, matched, &table);
            }
            _ => return self.change_column(form, matched, &table),
        }
        Some(self.extend_table(&table, written.origin, elements))
    }

    fn drop_unnamed(
        &mut self,
        form: Form,
        matched: &TemplateMatch<'_, '_>,
        table: &QualifiedName,
    ) -> Option<Result<()>> {
        let (relation, origin) = (self.session.schema.relation(table)?, matched.cursor.origin());
        let found = if form == Form::DropUnnamedPrimaryKey {
            relation.primary_key().map(|key| ObjectId::part(table, Part::Index, &key.name))
        } else {
            let in_strings = |placeholder| {
                matched.parse(placeholder, |cursor| cursor.separated(|cursor| cursor.string().map(Name::new)))
            };
            let columns_of: fn(Item<'_>) -> Vec<Name> = if matched.tokens(Placeholder::UsedNames).is_some() {
                used_columns
            } else {
                |constraint| constraint.own_columns()
            };
            let columns = in_strings(Placeholder::ColumnNames)
                .or(in_strings(Placeholder::UsedNames))
                .or_else(|| matched.parse(Placeholder::Columns, |cursor| cursor.separated(Cursor::label)))?;
            let declared_name = |name: &Name| {
                Some(relation.find_column(name, self.session.names().naming.others)?.name.clone())
            };
            anonymous(
                relation,
                form,
                &columns.iter().map(declared_name).collect::<Option<Vec<_>>>()?,
                columns_of,
            )
            .next()
            .map(|item| item.id())
        };
        Some(match found {
            Some(id) => self.remove(id, Behavior::Restrict, origin),
            None if matched.cursor.is("ALTER") => return None,
            None => Err(ReadError::new(
                origin,
                format!("{table} has no such constraint without a name"),
                "create it, or correct the columns",
            )),
        })
    }

    fn change_column(
        &mut self,
        form: Form,
        matched: &TemplateMatch<'_, '_>,
        table: &QualifiedName,
    ) -> Option<Result<()>> {
        let written = self.captured(matched, &[Placeholder::Column, Placeholder::ColumnName])?;
        let relation = self.session.schema.relation(table)?;
        let mut column = relation.column(&self.column_in(relation, &written).ok()?)?.clone();
        match form {
            Form::RetypeColumn if matched.tokens(Placeholder::Nullability).is_none() => {
                let data_type = matched.parse(Placeholder::Type, |cursor| {
                    self.engine.parse_type(cursor, &self.session.scope(None))
                })?;
                data_type.named().is_none().then(|| self.retype(&mut column, data_type))?;
            }
            Form::SetNotNull
                if matched.tokens(Placeholder::Type).is_none()
                    && matched.tokens(Placeholder::Constraint).is_none() =>
            {
                Self::add_not_null(&mut column, None)
            }
            Form::DropNotNull if matched.tokens(Placeholder::Type).is_none() => {
                Self::allow_nulls(relation, &mut column)
            }
            Form::SetDefault if matched.tokens(Placeholder::Constraint).is_none() => {
                column.default =
                    self.stored_default(&matched.parse(Placeholder::Value, value)?, &column.data_type).ok()?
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
