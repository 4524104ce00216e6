//! Indexes as the engine stores them, including generated names.

use ddlplan_model::{
    Column, Incidental, Index, IndexKind, Key, KeyDetail, KeyValue, Meta, Name, ObjectId, Part, Relation,
    Usage, Versioning,
};
use ddlplan_read::grammar::{IndexDraft, KeySource};
use ddlplan_read::{ReadError, Result, Session};

use super::CASE;
use crate::mysql::collations::bytes_per_character;
use crate::mysql::types::{self, Class};
use crate::mysql::{Feature, MySql, PRIMARY};

impl MySql {
    /// Removes a prefix length that covers its whole column, and truncates or hashes a key that is too long.
    pub(super) fn normalize_key_lengths(&self, index: &mut Index, columns: &[Column], is_innodb: bool) {
        let (kind, most_bytes) = (index.definition.kind, if is_innodb { 3072 } else { 1000 });
        for key in &mut index.definition.keys {
            let Some(column) = columns.iter().find(|column| Some(&column.name) == key.column()) else {
                continue;
            };
            let is_string = matches!(types::class(&column.data_type), Class::Text | Class::Binary)
                && !matches!(kind, IndexKind::FullText | IndexKind::Spatial);
            let length = column.data_type.number(0).and_then(|length| u32::try_from(length).ok());
            let mut prefix =
                key.prefix().filter(|prefix| is_string && length.is_none_or(|length| *prefix < length));
            let most = most_bytes
                / column.collation.as_ref().map_or(1, |collation| bytes_per_character(&collation.name));
            if is_string
                && self.has(Feature::LongKeys)
                && prefix.or(length).is_none_or(|length| length > most)
            {
                match kind {
                    IndexKind::Unique => index.definition.method = Some("HASH".into()),
                    _ if types::large_size(&column.data_type).is_some_and(|bytes| bytes < 256) => {
                        prefix = Some(255)
                    }
                    _ => prefix = Some(most),
                }
            }
            key.detail = prefix.map(|_| Box::new(KeyDetail { prefix, ..KeyDetail::default() }));
        }
    }
}

/// Resolves the keys of an index. The index name is left empty if none was written.
pub fn build_index(
    session: &Session<'_>,
    table: &Relation,
    name: Option<Name>,
    draft: IndexDraft<'_>,
    meta: Meta,
) -> Result<Index> {
    let IndexDraft { mut definition, keys, settings, .. } = draft;
    let periods = table.table().into_iter().flat_map(|body| &body.periods);
    for key in keys {
        let value = match key.source {
            KeySource::Column(name)
                if definition.temporal
                    && let Some(period) =
                        periods.clone().find(|period| CASE.same(&period.name, &name.name)) =>
            {
                KeyValue::Column(period.name.clone())
            }
            KeySource::Column(name) => match name.column_of(table, CASE)? {
                // The engine adds the row end column to every unique key.
                column if column.traits().versioning == Versioning::RowEnd && definition.kind.is_unique() => {
                    continue;
                }
                column => KeyValue::Column(column.name.clone()),
            },
            KeySource::Expression(snippet) => {
                KeyValue::Expression(session.expression(&snippet, Usage::Key, Some(table))?, Incidental(None))
            }
        };
        definition.keys.push(Key { direction: key.direction, detail: key.detail, ..Key::new(value) });
    }
    let name =
        if definition.kind == IndexKind::PrimaryKey { PRIMARY.into() } else { name.unwrap_or_default() };
    Ok(Index { settings, ..Index::new(name, definition, meta) })
}

/// Drops each implicit index whose columns are a prefix of another index. Of two identical implicit indexes, the later
/// is kept.
pub fn drop_redundant_indexes(indexes: &mut Vec<Index>) {
    let mut position = 0;
    while let Some(index) = indexes.get(position) {
        let index_keys = &index.definition.keys;
        let serves = |(at, other): (usize, &Index)| {
            let keys = &other.definition.keys;
            let is_preferred = !*other.implicit || keys.len() > index_keys.len() || at > position;
            let starts_alike = keys.len() >= index_keys.len()
                && index_keys
                    .iter()
                    .zip(keys)
                    .all(|(key, other)| key.value == other.value && other.prefix().is_none());
            at != position && is_preferred && starts_alike && other.definition.kind != IndexKind::FullText
        };
        if *index.implicit && indexes.iter().enumerate().any(serves) {
            drop(indexes.remove(position))
        } else {
            position += 1
        }
    }
}

/// Names each unnamed index after its first column. If a numeric suffix is needed, the column name is truncated to
/// `stem_bytes`. Fails on a duplicate name.
pub fn name_indexes(table: &mut Relation, stem_bytes: usize) -> Result<()> {
    for position in 0..table.indexes.len() {
        let (earlier, index) = (&table.indexes[..position], &table.indexes[position]);
        let is_taken = |name: &str| earlier.iter().any(|other| CASE.same(&other.name, name));
        if index.name.is_empty() {
            let stem =
                index.definition.keys.first().and_then(Key::column).map_or("functional_index", |name| name);
            let mut names = [stem.to_owned()].into_iter().chain(
                (2..).map(|number| format!("{}_{number}", &stem[..stem.floor_char_boundary(stem_bytes)])),
            );
            table.indexes[position].name = Name::new(
                names.find(|name| !is_taken(name) && !CASE.same(name, PRIMARY)).unwrap_or_default(),
            );
        } else if is_taken(&index.name)
            && let Some(origin) = *index.meta.origin
        {
            return Err(ReadError::duplicate(
                "index",
                &ObjectId::part(&table.name, Part::Index, &index.name),
                origin,
            ));
        }
    }
    Ok(())
}
