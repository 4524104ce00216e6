//! The changes that one statement makes to a table. The engine collects all clauses first, then builds the new table.

use ddlplan_model::{
    CollationSource, DataType, History, Incidental, Item, Kind, Name, ObjectId, Origin, Pair, Part,
    QualifiedName, Reference, Relation, Rename, RenamePropagation, Versioning,
};
use ddlplan_read::grammar::{ColumnDraft, Elements};
use ddlplan_read::{ReadError, Result, Session, WrittenName};

use super::CASE;
use super::column::Attributes;
use super::constraint::{Addition, PeriodBounds};
use super::keys::NameCounters;
use super::options::TableOptions;
use super::partition::PartitionEdit;
use crate::mysql::MySql;
use crate::mysql::collations::bytes_per_character;
use crate::mysql::types::{self, LARGE_SIZES};

#[derive(Default)]
pub struct Edits<'a> {
    pub removals: Vec<ObjectId>,
    /// The renames of columns and indexes.
    pub renames: Vec<(ObjectId, WrittenName)>,
    pub columns: Vec<ColumnEdit<'a>>,
    pub additions: Vec<Addition<'a>>,
    pub options: TableOptions,
    /// Whether `CONVERT TO` converts the columns to the table's new collation.
    pub converts: bool,
    pub partitions: Option<PartitionEdit<'a>>,
}

pub struct ColumnEdit<'a> {
    pub draft: ColumnDraft<'a, Attributes<'a>>,
    pub is_new: bool,
    pub place: Option<Place>,
}

pub enum Place {
    First,
    After(WrittenName),
}

impl<'a> Edits<'a> {
    /// Adds new columns and constraints at the end of the table.
    pub fn add(&mut self, elements: Elements<'a, Attributes<'a>, PeriodBounds>) {
        self.columns.extend(elements.columns.into_iter().map(|draft| ColumnEdit {
            draft,
            is_new: true,
            place: None,
        }));
        self.additions.extend(elements.constraints);
    }

    /// Applies the drops and renames to the table in the schema.
    pub fn apply_drops_and_renames(&mut self, session: &mut Session<'_>, name: &QualifiedName) -> Result<()> {
        for id in &self.removals {
            session.schema.remove(id);
            if let ObjectId::Part(_, Part::Column, column) = id {
                session.schema.edit_relation(name, |table| remove_column_uses(table, column));
            }
        }
        // The renames are simultaneous, so each goes through a temporary name that cannot occur in a statement.
        let mut moved = Vec::new();
        for (id, to) in std::mem::take(&mut self.renames) {
            let Some(target) = session.schema.item(&id).map(Item::target) else { continue };
            let temporary = Rename {
                propagation: RenamePropagation::Tables,
                ..Rename::new(target, QualifiedName::bare(Name::new(format!("{} ", to.name))))
            };
            session.schema.rename(&temporary, session.names());
            moved.push((temporary, to));
        }
        for (temporary, to) in moved {
            let ids = Pair::new(
                temporary.ids.new.clone(),
                temporary.ids.new.with_name(QualifiedName::bare(to.name.clone())),
            );
            session.apply_rename(&Rename { ids: ids.clone(), ..temporary }, to.origin)?;
            session.schema.edit_meta(&ids.new, |meta| {
                meta.former_names
                    .last_mut()
                    .into_iter()
                    .zip(temporary.ids.old.name())
                    .for_each(|(last, old)| *last = old)
            });
            if temporary.kind != Kind::Column {
                session.schema.edit_relation(name, |table| {
                    table.index_mut(&to.name).map(|index| *index.implicit = false)
                });
            }
        }
        Ok(())
    }
}

/// Removes a dropped column from the indexes, and drops the checks that use only that column.
fn remove_column_uses(table: &mut Relation, column: &Name) {
    let dropped = Reference::OwnColumn(column.clone());
    table
        .indexes
        .iter_mut()
        .for_each(|index| index.definition.keys.retain(|key| key.column() != Some(column)));
    table.indexes.retain(|index| !index.definition.keys.is_empty());
    table.checks.retain(|check| {
        let mut columns = check
            .definition
            .condition
            .references()
            .filter(|used| matches!(used, Reference::OwnColumn(_)))
            .peekable();
        columns.peek().is_none() || columns.any(|used| *used != dropped)
    });
}

impl MySql {
    pub(super) fn apply_edits(
        &self,
        session: &mut Session<'_>,
        table: &mut Relation,
        mut edits: Edits<'_>,
        counters: NameCounters,
    ) -> Result<()> {
        let is_selective = !table.keeps_history()
            && edits.options.history.is_none()
            && edits.columns.iter().any(|edit| edit.draft.vendor.opts_into_history);
        edits.options.history = edits.options.history.or(is_selective.then_some(History::Kept));
        self.apply_options(session, table, edits.options);
        let inherited = table.storage.collation.clone().unwrap_or_default();
        if edits.converts {
            convert_columns(table, &inherited);
        }

        table.columns.reserve_exact(edits.columns.len());
        for edit in &edits.columns {
            let mut column = self.base_column(&edit.draft, &inherited);
            if is_selective
                && !edit.draft.vendor.opts_into_history
                && column.traits().versioning == Versioning::Included
            {
                column.edit_traits(|traits| traits.versioning = Versioning::Excluded);
            }
            let existing = table.columns.iter().position(|other| CASE.same(&other.name, &column.name));
            let position = match existing {
                Some(_) if edit.is_new => {
                    return Err(ReadError::duplicate("column", &column.name, edit.draft.clauses.origin));
                }
                Some(position) => {
                    let old = table.columns.remove(position);
                    column.meta.former_names.splice(..0, old.meta.former_names.0);
                    position
                }
                None => table.columns.len(),
            };
            let position = match &edit.place {
                Some(Place::First) => 0,
                Some(Place::After(other)) => {
                    table.columns.element_offset(other.column_of(table, CASE)?).unwrap_or(0) + 1
                }
                None => position,
            };
            table.columns.insert(position, column);
        }
        for ColumnEdit { draft, .. } in &edits.columns {
            let position = table.columns.element_offset(draft.name().column_of(table, CASE)?).unwrap_or(0);
            self.complete_column(session, table, position, draft)?;
        }
        self.add_all(session, table, edits.additions, counters)?;
        edits.partitions.map_or(Ok(()), |edit| edit.apply(session, table))
    }
}

/// Converts the columns to `collation`. A `text` type is widened if necessary to hold as many characters as before.
fn convert_columns(table: &mut Relation, collation: &Name) {
    for column in &mut table.columns {
        let Some(current) = &mut column.collation else { continue };
        if let Some(bytes) = types::large_size(&column.data_type) {
            let needed = bytes / u64::from(bytes_per_character(&current.name))
                * u64::from(bytes_per_character(collation));
            let prefix = LARGE_SIZES
                .iter()
                .find(|(_, size)| *size >= needed.max(bytes))
                .map_or("long", |(prefix, _)| prefix);
            column.data_type = DataType::builtin(&format!("{prefix}text"));
        }
        (current.name, column.collation_source) = (collation.clone(), Incidental(CollationSource::Inherited));
    }
}

/// Fails if an `AUTO_INCREMENT` column or a foreign key has no index. The engine checks this after every statement.
pub fn check_table(table: &Relation, origin: Origin) -> Result<()> {
    let fail = |fault: String, remedy| Err(ReadError::new(origin, format!("{} {fault}", table.name), remedy));
    let starts_index = |columns: &[Name]| {
        table.indexes.iter().any(|index| index.definition.columns().take(columns.len()).eq(columns))
    };
    let is_indexed = |name: &Name| match table.storage.method {
        None => starts_index(std::slice::from_ref(name)),
        Some(_) => table.indexes.iter().any(|index| index.definition.columns().any(|column| column == name)),
    };
    if let Some(column) =
        table.columns.iter().find(|column| column.traits().auto_increment && !is_indexed(&column.name))
    {
        return fail(
            format!("has no index that starts with its AUTO_INCREMENT column {}", column.name),
            "make that column a key",
        );
    }
    if let Some(key) = table.foreign_keys.iter().find(|key| !starts_index(&key.definition.columns)) {
        return fail(
            format!("is left with no index for the foreign key {}", key.name),
            "keep such an index, or drop the key first",
        );
    }
    Ok(())
}
