//! The rows of the `sys` views for one database.

use crate::Result;
use crate::driver::history;
use crate::driver::mssql::text::{literal, qualified};
use crate::driver::record::{Groups, Record};

/// The catalog's rows. Groups are keyed by `object_id`, except `index_columns`, which is keyed by `index_key`.
#[derive(Default)]
pub struct Catalog {
    pub schemas: Vec<Record>,
    pub types: Vec<Record>,
    pub sequences: Vec<Record>,
    pub tables: Vec<Record>,
    pub columns: Groups,
    pub indexes: Groups,
    pub index_columns: Groups,
    pub checks: Groups,
    pub foreign_keys: Groups,
    pub modules: Vec<Record>,
    pub synonyms: Vec<Record>,
    pub descriptions: Vec<Record>,
    pub grants: Vec<Record>,
    pub omissions: Vec<Record>,
}

impl Catalog {
    pub fn read(history_schema: &str, mut run: impl FnMut(&str) -> Result<Vec<Record>>) -> Result<Self> {
        let history = literal(&qualified(history_schema, history::TABLE));
        let own_objects = include_str!("queries/own_objects.sql");
        let mut select = |query: &str| {
            run(&format!("DECLARE @history int = ISNULL(OBJECT_ID({history}), -1);\n{own_objects}{query}"))
        };
        let by_object = |records| Groups::by("object_id", records);
        Ok(Self {
            schemas: select(include_str!("queries/schemas.sql"))?,
            types: select(include_str!("queries/types.sql"))?,
            sequences: select(include_str!("queries/sequences.sql"))?,
            tables: select(include_str!("queries/tables.sql"))?,
            columns: by_object(select(include_str!("queries/columns.sql"))?),
            indexes: by_object(select(include_str!("queries/indexes.sql"))?),
            index_columns: Groups::by("index_key", select(include_str!("queries/index_columns.sql"))?),
            checks: by_object(select(include_str!("queries/checks.sql"))?),
            foreign_keys: by_object(select(include_str!("queries/foreign_keys.sql"))?),
            modules: select(include_str!("queries/modules.sql"))?,
            synonyms: select(include_str!("queries/synonyms.sql"))?,
            descriptions: select(include_str!("queries/descriptions.sql"))?,
            grants: select(include_str!("queries/grants.sql"))?,
            omissions: select(include_str!("queries/omissions.sql"))?,
        })
    }
}

pub fn is_on(record: &Record, flag: &str) -> bool {
    record.text(flag) == "1"
}

pub fn full_name(object: &Record) -> String {
    qualified(object.text("schema_name"), object.text("name"))
}
