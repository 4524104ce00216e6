//! The definition of a column, with every attribute that it has.

use ddlplan_model::{CollationSource, Column, GeneratedStorage, Name, Reference, Relation, Versioning};
use ddlplan_render::{Clauses, Writer};

use crate::mysql::collations::character_set;
use crate::mysql::types::{self, string};
use crate::mysql::{Feature, MySql};

impl MySql {
    pub(super) fn column_definition(&self, writer: &Writer<'_>, table: &Relation, column: &Column) -> String {
        let traits = column.traits();
        let is_json = self.is_plain_json(column);
        let data_type = match column.data_type.to_string() {
            json if json.eq_ignore_ascii_case("json") && self.has(Feature::JsonIsText) && !is_json => {
                "longtext".to_owned()
            }
            other => other,
        };
        let collation = column.collation.as_ref().filter(|_| !is_json).and_then(|collation| {
            self.collation_clause(
                "CHARACTER SET ",
                "COLLATE ",
                &collation.name,
                *column.collation_source,
                table.storage.collation.as_ref() == Some(&collation.name),
            )
        });
        let generated = match (&column.generated, traits.versioning) {
            (Some(generated), _) => Some(format!(
                "({}) {}",
                generated.expression.text(),
                if generated.storage == GeneratedStorage::Stored { "STORED" } else { "VIRTUAL" }
            )),
            (_, Versioning::RowStart) => Some("ROW START".to_owned()),
            (_, Versioning::RowEnd) => Some("ROW END".to_owned()),
            _ => None,
        };
        // The default nullability of a timestamp depends on the server's settings, so `NULL` is written explicitly.
        let says_null = types::name(&column.data_type) == "timestamp" && generated.is_none();
        let (compression, options): (Vec<_>, Vec<_>) =
            traits.options.iter().partition(|(_, value)| value.is_empty());
        Clauses::new(writer.name(&column.name))
            .then(data_type)
            .maybe(compression.first().map(|(word, _)| word.as_str()))
            .maybe(collation)
            .maybe(generated.map(|source| format!("GENERATED ALWAYS AS {source}")))
            .then(options.iter().map(|(name, value)| format!("{name} {value}")).collect::<Vec<_>>().join(" "))
            .maybe(if column.not_null.is_some() { Some("NOT NULL") } else { says_null.then_some("NULL") })
            .maybe(column.default.as_ref().map(|value| format!("DEFAULT {}", value.text())))
            .maybe(traits.on_update.as_ref().map(|value| format!("ON UPDATE {}", value.text())))
            .when(traits.auto_increment, "AUTO_INCREMENT")
            .when(traits.invisible, "INVISIBLE")
            .when(traits.versioning == Versioning::Excluded, "WITHOUT SYSTEM VERSIONING")
            .maybe(column.meta.comment.as_ref().map(|text| format!("COMMENT {}", string(text))))
            .maybe(
                traits.check.as_ref().filter(|_| !is_json).map(|check| format!("CHECK ({})", check.text())),
            )
            .end()
    }

    /// Returns whether the type `JSON` alone implies the column's collation and check.
    fn is_plain_json(&self, column: &Column) -> bool {
        let self_reference = Reference::OwnColumn(column.name.clone());
        self.has(Feature::JsonIsText)
            && column.data_type.to_string().eq_ignore_ascii_case("json")
            && column.collation.as_ref().is_some_and(|collation| collation.name == "utf8mb4_bin")
            && column.traits().check.as_ref().is_some_and(|check| {
                check.text() == format!("json_valid({})", self.names.quote(&column.name))
                    && check.references().any(|used| *used == self_reference)
            })
    }

    /// Returns the character set and collation clauses that the author wrote, or that are needed to get `collation`.
    pub(super) fn collation_clause(
        &self,
        set_word: &str,
        collate_word: &str,
        collation: &Name,
        source: CollationSource,
        is_inherited: bool,
    ) -> Option<String> {
        let set = character_set(collation);
        match source {
            CollationSource::Inherited if is_inherited => None,
            CollationSource::Inherited | CollationSource::CharacterSet
                if self.default_collation(set) == *collation =>
            {
                Some(format!("{set_word}{set}"))
            }
            _ if set == "binary" => Some(format!("{set_word}{set}")),
            _ => Some(format!("{set_word}{set} {collate_word}{collation}")),
        }
    }
}
