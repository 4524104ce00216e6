//! `CREATE TABLE`, and the clauses that it shares with `ALTER TABLE`.

use ddlplan_model::{Direction, Index, IndexKind, Item, Key, KeyValue, Kind, Name, Period, Relation};
use ddlplan_render::{Clauses, Parts, Writer, block, list};

use super::partition;
use crate::mysql::read::TABLESPACE;
use crate::mysql::types::string;
use crate::mysql::{Feature, INVISIBLE, MySql};

impl MySql {
    pub(super) fn table_definition(
        &self,
        writer: &Writer<'_>,
        table: &Relation,
        parts: &mut Parts<'_>,
    ) -> String {
        let mut parts = parts.take_where(|part| part.kind() != Kind::Trigger);
        parts.sort_by_key(|part| match part {
            Item::Index(_, index) => u8::from(index.definition.kind != IndexKind::PrimaryKey),
            Item::ForeignKey(..) => 2,
            _ => 3,
        });
        let columns = table.columns.iter().map(|column| self.column_definition(writer, table, column));
        let periods =
            table.table().into_iter().flat_map(|body| &body.periods).map(|item| period(writer, item));
        let elements: Vec<_> = columns
            .chain(periods)
            .chain(parts.into_iter().filter_map(|part| self.element_definition(writer, part)))
            .collect();

        let storage = &table.storage;
        let opening = writer
            .table_opening(table)
            .then(block(&elements))
            .maybe(storage.method.as_ref().map(|engine| format!("ENGINE={engine}")));
        let is_inherited = [writer.schemas.old, writer.schemas.new].iter().all(|schema| {
            schema.default_collations.is_empty()
                && storage.collation == Some(self.database_collation(schema, None))
        });
        let opening = opening
            .maybe(storage.first_number.map(|number| format!("AUTO_INCREMENT={number}")))
            .maybe(self.table_collation(table, is_inherited));
        storage
            .options
            .iter()
            .fold(opening, |clauses, (name, value)| clauses.then(option(name, value)))
            .maybe(table.meta.comment.as_ref().map(|text| format!("COMMENT={}", string(text))))
            .when(table.keeps_history(), "WITH SYSTEM VERSIONING")
            .maybe(table.scheme().map(|scheme| format!("\n{}", partition::scheme(writer, scheme))))
            .end()
    }

    pub(super) fn table_collation(&self, table: &Relation, is_inherited: bool) -> Option<String> {
        self.collation_clause(
            "DEFAULT CHARSET=",
            "COLLATE=",
            table.storage.collation.as_ref()?,
            *table.storage.collation_source,
            is_inherited,
        )
    }

    /// Returns the definition of an index or constraint, or `None` for any other item.
    pub(super) fn element_definition(&self, writer: &Writer<'_>, item: Item<'_>) -> Option<String> {
        match item {
            Item::Index(_, index) => Some(self.index_definition(writer, index)),
            other => writer.constraint(other),
        }
    }

    fn index_definition(&self, writer: &Writer<'_>, index: &Index) -> String {
        let definition = &index.definition;
        let opening = match definition.kind {
            IndexKind::PrimaryKey => "PRIMARY KEY",
            IndexKind::FullText => "FULLTEXT KEY",
            IndexKind::Spatial => "SPATIAL KEY",
            kind if kind.is_unique() => "UNIQUE KEY",
            _ => "KEY",
        };
        let keys = Clauses::new(list(definition.keys.iter().map(|part| key(writer, part))))
            .when(definition.temporal, "WITHOUT OVERLAPS");
        let clauses = Clauses::new(opening)
            .maybe((definition.kind != IndexKind::PrimaryKey).then(|| writer.name(&index.name)))
            .then(format!("({})", keys.end()))
            .maybe(definition.method.as_ref().map(|method| format!("USING {method}")));
        let option = |(name, value): &(Name, Name)| {
            if name == INVISIBLE { self.visibility(index).to_owned() } else { format!("{name} {value}") }
        };
        let clauses = index.settings.options.iter().map(option).fold(clauses, Clauses::then);
        clauses.maybe(index.meta.comment.as_ref().map(|text| format!("COMMENT {}", string(text)))).end()
    }

    pub(super) fn visibility(&self, index: &Index) -> &'static str {
        match (index.settings.options.get(INVISIBLE).is_some(), self.has(Feature::IgnoredIndexes)) {
            (true, true) => "IGNORED",
            (false, true) => "NOT IGNORED",
            (true, false) => "INVISIBLE",
            (false, false) => "VISIBLE",
        }
    }

    /// Returns the clause that drops an index or constraint, or `None` for any other item.
    pub(super) fn drop_clause(&self, writer: &Writer<'_>, item: Item<'_>) -> Option<String> {
        let kind = match item {
            Item::Index(_, index) if index.definition.kind == IndexKind::PrimaryKey => {
                return Some("DROP PRIMARY KEY".to_owned());
            }
            Item::Index(..) => "KEY",
            Item::ForeignKey(..) => "FOREIGN KEY",
            Item::Check(..) if self.has(Feature::CheckEnforcement) => "CHECK",
            Item::Check(..) => "CONSTRAINT",
            _ => return None,
        };
        Some(format!("DROP {kind} {}", writer.name(item.part_name()?)))
    }
}

fn key(writer: &Writer<'_>, key: &Key) -> String {
    let value = match (&key.value, key.prefix()) {
        (KeyValue::Column(name), Some(prefix)) => format!("{}({prefix})", writer.name(name)),
        (KeyValue::Column(name), None) => writer.name(name).into_owned(),
        (KeyValue::Expression(expression, _), _) => format!("({})", expression.text()),
    };
    Clauses::new(value).when(key.direction == Direction::Descending, "DESC").end()
}

pub fn period(writer: &Writer<'_>, period: &Period) -> String {
    format!("PERIOD FOR {} ({})", writer.name(&period.name), writer.names(&period.bounds))
}

pub fn option(name: &str, value: &str) -> String {
    if name == TABLESPACE { format!("{name} {value}") } else { format!("{name}={value}") }
}
