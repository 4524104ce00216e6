//! Adding and changing columns, and the sequences behind them.

use ddlplan_model::{
    Addition, Column, DataType, Generated, GrantClass, Identity, IdentityGeneration, Incidental, Item, Name,
    NotNull, Object, ObjectId, Origin, QualifiedName, Relation, Sequence, SequenceOwner, SequenceOwnership,
    Usage,
};

use crate::grammar::{ColumnClauses, ColumnDraft, Counter, SequenceOptions};
use crate::{Purpose, ReadError, Recursion, Result, Session, Snippet};

impl Session<'_> {
    /// Finishes the definition of the column at `position`, once the other columns of its table are known.
    pub(crate) fn complete_column(
        &mut self,
        table: &mut Relation,
        position: usize,
        clauses: ColumnClauses<'_>,
    ) -> Result<()> {
        let ColumnClauses { origin, nullability, default, generated, counter } = clauses;
        let not_null = nullability.into_not_null();
        if let Some(default) = &default {
            table.columns[position].default =
                self.default_value(default, &table.columns[position].data_type)?;
        }
        if let Some((snippet, storage)) = generated {
            let usage = Usage::Assigned(&table.columns[position].data_type);
            let expression = self.expression(&snippet, usage, Some(table))?;
            table.columns[position].generated = Some(Generated { expression, storage });
        }
        if not_null.is_some() || counter.is_some() {
            let not_null = self.not_null(table, &table.columns[position], not_null.unwrap_or_default());
            table.columns[position].not_null = Some(not_null);
        }
        let column = &table.columns[position];
        match counter {
            Some(Counter::Serial) => {
                let options = SequenceOptions::default();
                let sequence =
                    self.create_column_sequence(table, column, SequenceOwnership::OwnedBy, options, origin)?;
                let call = Snippet { text: self.syntax.next_value(&sequence).into(), origin };
                table.columns[position].default = self.default_value(&call, &column.data_type)?;
            }
            Some(Counter::Identity(generation, options)) => {
                table.columns[position].identity =
                    Some(self.create_identity(table, column, generation, *options, origin)?);
            }
            None => {}
        }
        Ok(())
    }

    /// Names a `NOT NULL` constraint. A stated name is kept only if the engine also generates names for such
    /// constraints.
    fn not_null(&self, table: &Relation, column: &Column, stated: NotNull) -> NotNull {
        let generated = self.generated_name(
            &table.name,
            Some(table),
            std::slice::from_ref(&column.name),
            Purpose::NotNull,
        );
        let existing = column.not_null.as_ref().and_then(|not_null| not_null.name.clone());
        NotNull { name: generated.map(|generated| stated.name.or(existing).unwrap_or(generated)), ..stated }
    }

    pub(crate) fn set_not_null(
        &mut self,
        table: &QualifiedName,
        name: &Name,
        stated: NotNull,
        recursion: Recursion,
    ) {
        let Some(relation) = self.schema.relation(table) else { return };
        let Some(column) = relation.column(name) else { return };
        let not_null = self.not_null(relation, column, stated);
        if column.not_null.as_ref() != Some(&not_null) {
            self.edit_column(table, name, Recursion::Only, |column| column.not_null = Some(not_null.clone()));
            for child in self.affected_tables(table, recursion).iter().skip(1) {
                self.edit_column(child, name, Recursion::Only, |column| {
                    column.not_null.get_or_insert_with(|| not_null.clone()).validity = not_null.validity;
                });
            }
        }
    }

    pub(crate) fn create_identity(
        &mut self,
        table: &Relation,
        column: &Column,
        generation: IdentityGeneration,
        options: SequenceOptions,
        origin: Origin,
    ) -> Result<Box<Identity>> {
        let sequence =
            self.create_column_sequence(table, column, SequenceOwnership::Identity, options, origin)?;
        Ok(Box::new(Identity { generation, sequence }))
    }

    fn create_column_sequence(
        &mut self,
        table: &Relation,
        column: &Column,
        ownership: SequenceOwnership,
        mut options: SequenceOptions,
        origin: Origin,
    ) -> Result<QualifiedName> {
        let generated = || {
            self.generated_name(
                &table.name,
                Some(table),
                std::slice::from_ref(&column.name),
                Purpose::Sequence,
            )
        };
        let name = table.name.sibling(options.name.take().or_else(generated).unwrap_or_default());
        self.claim_relation_name(&name, origin)?;
        options.data_type = Some(column.data_type.clone());
        let sequence = Sequence {
            definition: options.definition(self.syntax, origin)?,
            persistence: options
                .persistence
                .or(table.table().map(|table| table.persistence))
                .unwrap_or_default(),
            owner: Some(SequenceOwner { table: table.name.clone(), column: column.name.clone(), ownership }),
            meta: self.new_meta(GrantClass::Sequence, &name, origin, Vec::new()),
            name: name.clone(),
        };
        self.create(Object::Sequence(sequence));
        Ok(name)
    }

    pub(crate) fn add_column(&mut self, table: &QualifiedName, draft: ColumnDraft<'_>) -> Result<()> {
        let ColumnDraft { column, clauses, .. } = draft;
        let mut relation = self.relation(table, clauses.origin)?.clone();
        if relation.column(&column.name).is_some() {
            return Err(ReadError::duplicate(
                "column",
                &ObjectId::column(table, &column.name),
                clauses.origin,
            ));
        }
        let position = relation.columns.len();
        relation.columns.push(column);
        self.complete_column(&mut relation, position, clauses)?;
        let column = &relation.columns[position];
        for member in self.affected_tables(table, Recursion::Descend) {
            self.schema.expand_wildcards(&member, self.names());
            let merge = |existing: &mut Column| {
                existing.not_null = existing.not_null.take().or_else(|| column.not_null.clone())
            };
            if self.schema.edit_column(&member, &column.name, merge).is_none() {
                let added =
                    if member == *table { column.clone() } else { super::inheritance::inherited(column) };
                self.schema.add_to(&member, Addition::Column(added));
            }
        }
        Ok(())
    }

    /// Adds a column that a statement names to a view whose columns cannot all be derived from its query.
    pub fn presume_column(&mut self, view: &QualifiedName, name: &Name) {
        if self
            .schema
            .relation(view)
            .is_some_and(|view| view.has_more_columns() && view.column(name).is_none())
        {
            let column =
                Column { local: Incidental(false), ..Column::new(name.clone(), DataType::unknown()) };
            self.schema.edit_relation(view, |view| view.columns.push(column));
        }
    }

    pub fn edit_column(
        &mut self,
        table: &QualifiedName,
        name: &Name,
        recursion: Recursion,
        change: impl Fn(&mut Column),
    ) {
        for member in self.affected_tables(table, recursion) {
            self.schema.edit_column(&member, name, &change);
        }
    }

    pub(crate) fn retype_column(
        &mut self,
        table: &QualifiedName,
        name: &Name,
        data_type: &DataType,
        collation: Option<Box<QualifiedName>>,
        origin: Origin,
    ) -> Result<()> {
        for member in self.affected_tables(table, Recursion::Descend) {
            if self.is_strict() {
                self.check_retype(&ObjectId::column(&member, name), origin)?;
            }
            let identity = self.schema.edit_column(&member, name, |column| {
                column.data_type = data_type.clone();
                column.collation = collation.clone();
                column.tune(|tuning| (tuning.storage, tuning.compression) = (None, None));
                column.identity.clone()
            });
            if let (Some(Some(identity)), Some((data_type, limits))) =
                (identity, self.syntax.sequence_type(Some(data_type)))
            {
                self.schema.edit_sequence(&identity.sequence, |sequence| {
                    sequence.definition.retype(data_type, limits)
                });
            }
            self.reanalyze_column_expressions(&member, name);
        }
        Ok(())
    }

    /// Fails if a view, generated column, routine, trigger, rule or policy uses the column. Engines convert only
    /// indexes and constraints when its type changes.
    fn check_retype(&self, column: &ObjectId, origin: Origin) -> Result<()> {
        let holds_query = |item: &Item<'_>| {
            matches!(
                item,
                Item::Relation(_)
                    | Item::Column(..)
                    | Item::Routine(_)
                    | Item::Trigger(..)
                    | Item::Rule(..)
                    | Item::Policy(..)
            )
        };
        match self.schema.dependents(column).into_iter().find(holds_query) {
            Some(user) => Err(ReadError::new(
                origin,
                format!("{} uses the column {column}", user.target()),
                "drop it first",
            )),
            None => Ok(()),
        }
    }
}
