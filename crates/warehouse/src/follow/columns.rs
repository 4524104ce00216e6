//! Updates a mirror's columns to match its source table. Columns are only ever appended, widened or retired.

use std::collections::{BTreeMap, HashMap};

use ddlplan_model::{Column, Error, ErrorExt, ErrorKind, Name, Relation, ValueType};

use super::lineage::{self, SourceObject, WarehouseObject};
use super::{NoteKind, SourceSchema, VersionChanges};
use crate::mirror::{Field, SourceColumn, toml_key};
use crate::selection::Entry;
use crate::stored_type::{StoredType, Width};
use crate::{Layout, Mirror, Result, naming};

/// The number of fractional-second digits that a stored timestamp keeps.
const TIMESTAMP_DIGITS: u32 = 6;

pub(super) struct ColumnUpdater<'a, 'v> {
    pub changes: &'a mut VersionChanges<'v>,
    pub layout: &'a Layout,
    pub source: &'a SourceSchema<'a>,
    pub mirror: &'a mut Mirror,
}

impl ColumnUpdater<'_, '_> {
    pub fn update_columns(mut self, table: &Relation, entry: &Entry<'_>) -> Result<()> {
        let is_new = self.mirror.fields.is_empty();
        let mut positions: HashMap<_, _> =
            self.mirror.fields.iter().map(|field| field.name.clone()).zip(0..).collect();
        let mut source_columns = BTreeMap::new();
        for (name, column) in self.names_for(table, entry)?.into_iter().zip(&table.columns) {
            let next = self.mirror.fields.len();
            let position = *positions.entry(name.clone()).or_insert(next);
            if let Some(other) = source_columns.insert(position, &column.name) {
                return Err(self.column_error(
                    column,
                    &name,
                    &format!("would be stored as {name}, and so would {other}"),
                ));
            }
            if self.layout.is_audit_column(&name) {
                let problem = "has the name of an audit column, which [warehouse.columns] can change";
                return Err(self.column_error(column, &name, problem));
            }
            if position < next {
                self.update(position, column)?;
                continue;
            }
            if !is_new {
                self.add_note(NoteKind::Change, format!("gains the column {name}"));
            }
            self.append(name, column);
        }
        self.retire(|position| !source_columns.contains_key(&position));

        let columns = table.primary_key().into_iter().flat_map(|key| key.definition.columns());
        let position_of = |name: &Name| {
            source_columns
                .iter()
                .find(|(_, source_name)| source_name.eq_ignore_ascii_case(name))
                .map(|(position, _)| *position)
        };
        let key: Vec<_> = columns.filter_map(position_of).collect();
        if !is_new && key != self.mirror.primary_key {
            self.add_note(
                NoteKind::Notice,
                "has another primary key, which its older events may lack".to_owned(),
            );
        }
        self.mirror.primary_key = key;
        Ok(())
    }

    fn names_for(&self, table: &Relation, entry: &Entry<'_>) -> Result<Vec<String>> {
        let (fields, chosen) = (&self.mirror.fields, &entry.tracking.columns);
        let names = || table.column_names().chain(fields.iter().map(|field| &field.column.name));
        let is_unknown = |name: &&String| {
            !entry.is_pattern() && !names().any(|source_name| source_name.eq_ignore_ascii_case(name))
        };
        if let Some(unknown) = chosen.keys().find(is_unknown) {
            return Err(Error::new(
                ErrorKind::Unsupported,
                format!("`columns` under {} names {unknown:?}, which the table lacks", self.mirror.heading()),
                "write the source's name for the column before the `=`, and the warehouse's after it",
            ));
        }
        let chosen_for = |name: &Name| {
            let differs_only_in_case = |source_name: &String| {
                source_name.eq_ignore_ascii_case(name) && table.column(source_name).is_none()
            };
            chosen.get(name.as_str()).or_else(|| {
                chosen.iter().find(|(source_name, _)| differs_only_in_case(source_name)).map(|(_, to)| to)
            })
        };
        let existing = fields.iter().map(|field| WarehouseObject {
            name: &field.name,
            source_name: field.column.name.clone(),
            is_active: field.retired_in.is_none(),
        });
        let incoming = table.columns.iter().map(|column| SourceObject {
            name: column.name.clone(),
            former_names: column.meta.former_names.iter().map(|former| former.name.clone()).collect(),
            chosen: chosen_for(&column.name).map(ToString::to_string),
            default: naming::column(&column.name),
        });
        Ok(lineage::names(existing, incoming.collect()))
    }

    fn append(&mut self, name: String, column: &Column) {
        let described = self.describe(column);
        let stored = self.layout.platform.initial_type(described.content);
        if stored == StoredType::Text && described.content != StoredType::Text {
            self.add_note(
                NoteKind::Notice,
                format!("keeps {name} as text, since no number here holds {}", described.declared),
            );
        }
        if matches!(self.value_type(column), Some(ValueType::Timestamp { digits, .. }) if digits > TIMESTAMP_DIGITS)
        {
            self.add_note(NoteKind::Notice, format!("keeps {name} only to the microsecond"));
        }
        let comment = column.meta.comment.as_deref().map(str::to_owned);
        self.mirror.fields.push(Field { name, stored, comment, column: described, retired_in: None });
    }

    fn update(&mut self, position: usize, column: &Column) -> Result<()> {
        let (described, old) = (self.describe(column), self.mirror.fields[position].clone());
        let (name, declared) = (&old.name, &described.declared);
        let widened = || self.layout.platform.widened(old.stored, described.content);
        let Some(stored) =
            Some(old.stored).filter(|stored| stored.can_hold(described.content)).or_else(widened)
        else {
            let problem =
                format!("is now {declared}, and the values stored as {} cannot be read as that", old.stored);
            return Err(self.column_error(column, name, &problem));
        };
        if old.retired_in.is_some() || old.column.name != column.name {
            self.add_note(NoteKind::Notice, format!("now takes {name} from the column {}", column.name));
        }
        if stored != old.stored {
            self.add_note(NoteKind::Change, format!("widens {name} from {} to {stored}", old.stored));
        } else if described.content != old.column.content {
            self.add_note(NoteKind::Notice, format!("keeps {name} as {stored}, which holds {declared} too"));
        }
        let comment = column.meta.comment.as_deref().map(str::to_owned);
        self.mirror.fields[position] = Field { stored, comment, column: described, retired_in: None, ..old };
        Ok(())
    }

    fn retire(&mut self, is_unmapped: impl Fn(usize) -> bool) {
        for (position, field) in self.mirror.fields.iter_mut().enumerate() {
            if field.retired_in.is_none() && is_unmapped(position) {
                field.retired_in = Some(self.changes.version.clone());
                let text = format!(
                    "keeps the column {}, which the source no longer feeds; new rows have no value in it",
                    field.name
                );
                self.changes.add_note(&self.mirror.name, NoteKind::Notice, text);
            }
        }
    }

    fn describe(&self, column: &Column) -> SourceColumn {
        let is_integer = column.data_type.scalar().is_some_and(|name| name.contains("int"));
        let content = match StoredType::of(self.value_type(column)) {
            // An integer type such as `tinyint(1)` is a boolean only by convention.
            StoredType::Boolean if is_integer => StoredType::Integer(Width::Small),
            content => content,
        };
        SourceColumn {
            name: column.name.clone(),
            declared: column.data_type.to_string(),
            content,
            is_required: column.not_null.is_some(),
        }
    }

    fn value_type(&self, column: &Column) -> Option<ValueType> {
        let data_type = self.source.schema.underlying_type(&column.data_type);
        self.source.engine.portable_type(&data_type).filter(|_| !data_type.array)
    }

    fn add_note(&mut self, kind: NoteKind, text: String) {
        self.changes.add_note(&self.mirror.name, kind, text);
    }

    fn column_error(&self, column: &Column, name: &str, problem: &str) -> Error {
        let Mirror { source, table, .. } = &*self.mirror;
        let plain = naming::table(&ddlplan_model::QualifiedName::bare(name));
        Error::new(
            ErrorKind::Unsupported,
            format!("the column {table}.{} of {source} {problem}", column.name),
            format!(
                "give it a new column in the warehouse: write `columns.{} = \"{plain}_2\"` under {}",
                toml_key(&column.name),
                self.mirror.heading()
            ),
        )
        .with_location(self.source.locate(*column.meta.origin))
    }
}
