//! Writes the keys and the predicate of an index.

use ddlplan_model::{Direction, Index, IndexKind, Item, Key, KeyValue, Reference, Relation};

use crate::findings::{Translatable, Unsupported};
use crate::portable::Feature;
use crate::write::Writer;

/// The index methods that any engine's default method can replace.
const USUAL_METHODS: [&str; 6] = ["btree", "hash", "brin", "bitmap", "clustered", "nonclustered"];

pub(super) struct Keys {
    pub list: Vec<String>,
    pub predicate: Option<String>,
    /// Whether all keys are whole columns, as a constraint requires.
    pub is_plain: bool,
}

impl<'j> Writer<'j> {
    pub(super) fn keys(&mut self, table: &'j Relation, index: &Index) -> Translatable<Keys> {
        let (job, definition) = (self.job, &index.definition);
        let lacking = match (definition.kind, &definition.method) {
            (IndexKind::Exclusion, _) => Some("an exclusion constraint".to_owned()),
            (IndexKind::Spatial, _) => Some("a spatial index".to_owned()),
            (IndexKind::FullText, _) if !job.to.has(Feature::FullTextIndexes) => {
                Some("a full-text index".to_owned())
            }
            (_, Some(method)) if !USUAL_METHODS.contains(&method.lowercase().as_str()) => {
                Some(format!("the method {method}"))
            }
            _ if definition.temporal => Some("WITHOUT OVERLAPS".to_owned()),
            _ => job.from.tables.vital_clause(&index.settings.options).map(ToString::to_string),
        };
        lacking.map_or(Ok(()), |what| Err(Unsupported::no_counterpart(what)))?;
        let list =
            definition.keys.iter().map(|key| self.key(table, index, key)).collect::<Translatable<_>>()?;
        let is_plain = definition.keys.iter().all(|key| key.column().is_some() && key.prefix().is_none());
        Ok(Keys { list, predicate: self.predicate(table, index)?, is_plain })
    }

    fn key(&mut self, table: &'j Relation, index: &Index, key: &Key) -> Translatable<String> {
        let (job, item, kind) = (self.job, Item::Index(table, index), index.definition.kind);
        if let Some(collation) = key.detail.as_ref().and_then(|detail| detail.collation.as_ref()) {
            self.findings.warn(item, format_args!("has the database's collation, not {collation}"));
        }
        let value = match &key.value {
            KeyValue::Expression(..) if !job.to.has(Feature::ExpressionKeys) => {
                return Err(Unsupported::no_counterpart("an index on an expression"));
            }
            KeyValue::Expression(value, _) => format!("({})", job.key(value, table)?.sql),
            KeyValue::Column(name) => {
                let stored = table.column(name).and_then(|column| job.stored(table, column).ok());
                let is_plain = kind == IndexKind::Plain;
                let room = job.max_key_length(table, index, key).filter(|_| is_plain);
                let is_large =
                    room.is_some() || (is_plain && stored.is_some_and(|stored| stored.fitted.is_large));
                let prefix =
                    room.or(key.prefix().map(u64::from)).or(is_large.then_some(job.to.types.key_length));
                match prefix {
                    Some(length) if job.to.has(Feature::KeyPrefixes) => {
                        format!("{}({length})", job.names.local_sql(name))
                    }
                    Some(_) if is_large => {
                        return Err(Unsupported(format!("{name} is too large to be indexed")));
                    }
                    Some(_) if kind.is_unique() => {
                        return Err(Unsupported::no_counterpart("a key on a prefix of a value"));
                    }
                    _ => job.names.local_sql(name),
                }
            }
        };
        // The order of a unique key is left to the engine, as not every engine's constraint can state one.
        Ok(if key.direction == Direction::Descending && !kind.is_unique() { value + " DESC" } else { value })
    }

    fn predicate(&mut self, table: &Relation, index: &Index) -> Translatable<Option<String>> {
        let (job, item, definition) = (self.job, Item::Index(table, index), &index.definition);
        let Some(predicate) = &definition.predicate else { return Ok(None) };
        let translated = job.condition(predicate, table, None);
        if definition.kind.is_unique() && self.only_skips_nulls(table, index) {
            return Ok(None);
        }
        let translated = match job.to.has(Feature::PartialIndexes) {
            true => translated,
            false => Err(Unsupported::no_counterpart("a partial index")),
        };
        match translated {
            Ok(translated) => {
                translated.caveats.iter().for_each(|caveat| self.findings.warn(item, caveat));
                Ok(Some(translated.sql))
            }
            Err(unsupported) if definition.kind.is_unique() => Err(unsupported),
            Err(Unsupported(reason)) => {
                self.findings.warn(item, format_args!("covers every row, as {reason}"));
                Ok(None)
            }
        }
    }

    /// Returns whether the index's predicate only excludes rows with a null key, as a standard unique key does.
    pub(super) fn only_skips_nulls(&self, table: &Relation, index: &Index) -> bool {
        let Some(predicate) = &index.definition.predicate else { return false };
        let is_on_keys = predicate.references().all(
            |used| matches!(used, Reference::OwnColumn(name) if index.definition.columns().any(|key| key == name)),
        );
        let tests: Vec<_> = index.definition.columns().map(|name| self.is_not_null(name)).collect();
        let is_test = |part: &str| tests.iter().any(|test| test == part);
        is_on_keys
            && self
                .job
                .condition(predicate, table, None)
                .is_ok_and(|condition| condition.sql.split(" AND ").all(is_test))
    }
}
