//! Columns, and the changes to them.

use ddlplan_model::{
    Column, GeneratedStorage, Item, Name, Numbering, ObjectId, Options, Pair, Part, Relation,
};
use ddlplan_render::{Clauses, Parts, Result, Statements};

use super::{Renderer, Values};
use crate::standard::alter_method::AlterMethod;
use crate::standard::clauses::ClauseSet;
use crate::standard::constraints::constraints;
use crate::standard::forms::Form;
use crate::standard::profile::AddsRequired;
use crate::standard::template::Placeholder;

impl Renderer<'_> {
    /// Returns a column's definition, taking from `parts` the default and `NOT NULL` that are declared inline.
    pub(super) fn definition(
        self,
        table: &Relation,
        column: &Column,
        parts: &mut Parts<'_>,
    ) -> Result<String> {
        let mut take = |part| parts.take(&ObjectId::part(&table.name, part, &column.name)).is_some();
        let (default, not_null) = (
            column.default.as_ref().filter(|_| take(Part::Default)),
            column.not_null.as_ref().filter(|_| take(Part::NotNull)),
        );
        let (id, traits) = (ObjectId::column(&table.name, &column.name), column.traits());
        let generated = column.generated.as_ref().map(|generated| {
            let form = if generated.storage == GeneratedStorage::Stored && self.has(Form::StoredColumn) {
                Form::StoredColumn
            } else {
                Form::VirtualColumn
            };
            self.fill(form, &id, vec![(Placeholder::Value, generated.expression.text().to_owned())])
        });
        let identity = traits
            .numbering
            .as_ref()
            .map(|numbering| self.fill(Form::Identity, &id, self.identity(numbering)));
        let nullability = match not_null {
            Some(not_null) if *not_null.implied => None,
            Some(not_null) => {
                Some(self.writer.constraint_name(not_null.name.as_ref()).then("NOT NULL").end())
            }
            None => (self.engine.profile.capabilities.states_null && column.generated.is_none())
                .then(|| "NULL".to_owned()),
        };
        let options = traits.options.iter().fold(Clauses::default(), |all, (_, clause)| all.then(&**clause));
        let (early, late) = if self.engine.profile.capabilities.states_null {
            (None, Some(options))
        } else {
            (Some(options), None)
        };
        Ok(Clauses::new(self.writer.name(&column.name))
            .then(self.typed(column))
            .maybe(early)
            .maybe(default.map(|value| {
                self.writer.constraint_name(column.default_name.as_deref()).then("DEFAULT").then(value.text())
            }))
            .maybe(generated.or(identity).transpose()?.map(|words| words.join(" ")))
            .maybe(late)
            .maybe(traits.on_update.as_ref().map(|value| format!("ON UPDATE {}", value.text())))
            .maybe(nullability)
            .end())
    }

    /// Returns a column's type and collation. A computed column may have neither.
    pub(super) fn typed(self, column: &Column) -> String {
        let data_type = column.data_type.is_known().then(|| self.writer.data_type(&column.data_type));
        Clauses::default().maybe(data_type).maybe(self.writer.collation(column.collation.as_deref())).end()
    }

    pub(super) fn identity(self, Numbering { generation, counter }: &Numbering) -> Values {
        let options = self.engine.profile.identities.options(counter, &self.engine.profile.words.negation);
        vec![
            (Placeholder::Generation, self.writer.generation(*generation).to_owned()),
            (Placeholder::Options, if options.is_empty() { options } else { format!("({options})") }),
            (Placeholder::Start, counter.start.to_string()),
            (Placeholder::Increment, counter.increment.to_string()),
            (Placeholder::Extreme, if counter.increment < 0 { "MIN" } else { "MAX" }.to_owned()),
        ]
    }

    pub(super) fn on_column(
        self,
        form: Form,
        table: &Relation,
        column: &Column,
        mut values: Values,
    ) -> Result<Statements> {
        values.push((Placeholder::Type, self.typed(column)));
        self.fill(form, &ObjectId::column(&table.name, &column.name), values)
    }

    pub(super) fn add_column(
        self,
        table: &Relation,
        column: &Column,
        parts: &mut Parts<'_>,
    ) -> Result<Statements> {
        let has_value = column.default.is_some() || column.generated.is_some();
        let id = ObjectId::part(&table.name, Part::NotNull, &column.name);
        let is_refused = match self.engine.profile.capabilities.adds_required_columns {
            AddsRequired::Always => false,
            AddsRequired::WithDefault => !has_value,
            AddsRequired::Never => true,
        };
        let later = is_refused.then(|| parts.take(&id)).flatten().filter(|_| !column.is_auto_numbered());
        let form = if column.generated.is_some() && self.has(Form::AddGeneratedColumn) {
            Form::AddGeneratedColumn
        } else {
            Form::AddColumn
        };
        let mut statements = self.on_column(
            form,
            table,
            column,
            vec![(Placeholder::Definition, self.definition(table, column, parts)?)],
        )?;
        if later.is_some() {
            statements.extend(self.set_not_null(table, column)?);
        }
        Ok(statements)
    }

    /// Drops a column. If defaults are named constraints, the default is dropped first.
    pub(super) fn drop_column(self, table: &Relation, column: &Column) -> Result<Statements> {
        let has_default_constraint =
            column.default.is_some() && self.engine.profile.capabilities.names_defaults;
        let default = if has_default_constraint { self.drop_default(table, column)? } else { Vec::new() };
        let is_dropped_too = |constraint: Item<'_>| {
            self.engine.is_dropped_with_column(constraint, self.writer.schemas)
                && constraint.own_columns().contains(&column.name)
        };
        let form = if constraints(table).any(is_dropped_too) {
            Form::DropConstrainedColumn
        } else {
            Form::DropColumn
        };
        Ok([
            default,
            self.on_column(form, table, column, Vec::new())?,
            self.reorganize(&Item::Relation(table).id()),
        ]
        .concat())
    }

    /// Adds `NOT NULL`, unless it is only implied, as by a primary key.
    pub(super) fn set_not_null(self, table: &Relation, column: &Column) -> Result<Statements> {
        match &column.not_null {
            Some(not_null) if !*not_null.implied => self.add_not_null(table, column),
            _ => Ok(Vec::new()),
        }
    }

    pub(super) fn add_not_null(self, table: &Relation, column: &Column) -> Result<Statements> {
        let name = self
            .writer
            .constraint_name(column.not_null.as_ref().and_then(|not_null| not_null.name.as_ref()))
            .end();
        let statements =
            self.on_column(Form::SetNotNull, table, column, vec![(Placeholder::Constraint, name)])?;
        Ok([statements, self.reorganize(&Item::Relation(table).id())].concat())
    }

    pub(super) fn drop_not_null(self, table: &Relation, column: &Column) -> Result<Statements> {
        if column.not_null.as_ref().is_some_and(|not_null| *not_null.implied) {
            Ok(Vec::new())
        } else {
            self.allow_nulls(table, column)
        }
    }

    pub(super) fn allow_nulls(self, table: &Relation, column: &Column) -> Result<Statements> {
        Ok([
            self.on_column(Form::DropNotNull, table, column, Vec::new())?,
            self.reorganize(&Item::Relation(table).id()),
        ]
        .concat())
    }

    pub(super) fn set_default(self, table: &Relation, column: &Column) -> Result<Statements> {
        let value = column.default.as_ref().map(|value| value.text().to_owned()).unwrap_or_default();
        let name = self.writer.constraint_name(column.default_name.as_deref()).end();
        self.on_column(
            Form::SetDefault,
            table,
            column,
            vec![(Placeholder::Value, value), (Placeholder::Constraint, name)],
        )
    }

    pub(super) fn drop_default(self, table: &Relation, column: &Column) -> Result<Statements> {
        match &column.default_name {
            Some(name) => {
                self.fill(Form::DropConstraint, &ObjectId::part(&table.name, Part::Default, name), Vec::new())
            }
            None => self.on_column(Form::DropDefault, table, column, Vec::new()),
        }
    }

    pub(super) fn alter_column(self, table: &Relation, columns: Pair<&Column>) -> Result<Statements> {
        let Pair { old, new } = columns;
        if self.engine.alter_method(columns) != AlterMethod::InPlace {
            return self.copy_column(table, columns);
        }
        let on_column = |form, values| self.on_column(form, table, new, values);
        let (numberings, mut statements) =
            (columns.map(|column| column.traits().numbering.as_deref()), Vec::new());
        if numberings.old.is_some() && numberings.new.is_none() {
            statements.extend(on_column(Form::DropIdentity, Vec::new())?);
        }
        if old.needs_conversion_to(new) {
            // At this point a removed `NOT NULL` is already dropped, and a new one is not yet added.
            let nullability =
                if old.not_null.is_some() && new.not_null.is_some() { "NOT NULL" } else { "NULL" };
            statements.extend(on_column(
                Form::RetypeColumn,
                vec![(Placeholder::Nullability, nullability.to_owned())],
            )?);
            if self.engine.retyping_reorganizes(columns) {
                statements.extend(self.reorganize(&Item::Relation(table).id()));
            }
        }
        statements.extend(self.alter_identity(table, new, numberings)?);
        match &new.traits().on_update {
            same if *same == old.traits().on_update => {}
            Some(value) => statements
                .extend(on_column(Form::SetOnUpdate, vec![(Placeholder::Value, value.text().to_owned())])?),
            None => statements.extend(on_column(Form::DropOnUpdate, Vec::new())?),
        }
        let options = columns.map(|column| &column.traits().options);
        statements.extend(self.change_clauses(
            &self.engine.profile.clauses.column,
            &ObjectId::column(&table.name, &new.name),
            options,
        ));
        Ok(statements)
    }

    fn alter_identity(
        self,
        table: &Relation,
        column: &Column,
        numberings: Pair<Option<&Numbering>>,
    ) -> Result<Statements> {
        let Some(new) = numberings.new else { return Ok(Vec::new()) };
        let on_column = |form| self.on_column(form, table, column, self.identity(new));
        let Some(old) = numberings.old else {
            return Ok([on_column(Form::AddIdentity)?, on_column(Form::AdvanceIdentity).unwrap_or_default()]
                .concat());
        };
        let mut statements =
            if old.generation == new.generation { Vec::new() } else { on_column(Form::SetGeneration)? };
        if let Some(options) =
            self.engine.identity_changes(Pair::new(old, new)).filter(|options| !options.is_empty())
        {
            let values = [vec![(Placeholder::Options, options)], self.identity(new)].concat();
            statements.extend(self.on_column(Form::AlterIdentity, table, column, values)?);
        }
        Ok(statements)
    }

    pub(super) fn change_clauses(
        self,
        clauses: &ClauseSet,
        id: &ObjectId,
        options: Pair<&Options>,
    ) -> Statements {
        let statement = |key: &Name| {
            let clause = clauses.get(key)?;
            let text = options.new.get(key).map(|text| (Placeholder::Clause, text.to_string()));
            let template = if text.is_some() { &clause.set } else { &clause.reset };
            Some(template.as_ref()?.fill(&[Vec::from_iter(text), self.names_of(id)].concat()))
        };
        ClauseSet::changed(options.old, options.new).filter_map(statement).collect()
    }

    pub(super) fn unused_name(self, name: &Name, suffix: &str, is_taken: impl Fn(&Name) -> bool) -> Name {
        let names = &self.engine.profile.names;
        let numbers = std::iter::once(String::new()).chain((2..).map(|number: u32| number.to_string()));
        let mut candidates =
            numbers.map(|number| names.suffixed(name, &names.unquoted(&format!("{suffix}{number}"))));
        candidates.find(|name| !is_taken(name)).unwrap_or_default()
    }
}
