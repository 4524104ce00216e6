//! Inspects a database as a script. The queries under `catalog/` build the statements on the server.
//!
//! Each query continues the `WITH` list of `scope.sql`. A line that ends in `-- since N` or `-- before N` is sent
//! only to those versions of the server.

use ddlplan_model::{Error, ErrorKind};
use postgres::Client;

use super::casts::without_list_casts;
use super::failure;
use super::session::rows;
use crate::Result;
use crate::driver::{Inspection, InvalidIndex, history};

const SNAPSHOT: &str = include_str!("catalog/snapshot.sql");
const SCOPE: &str = include_str!("catalog/scope.sql");
const INVALID_INDEXES: &str = include_str!("catalog/invalid_indexes.sql");
const WARNINGS: &str = include_str!("catalog/warnings.sql");

/// The queries that return statements, without their `;`. They are ordered so that an object is created before it is
/// altered.
const DEFINITIONS: &[&str] = &[
    include_str!("catalog/schemas.sql"),
    include_str!("catalog/types.sql"),
    include_str!("catalog/routines.sql"),
    include_str!("catalog/aggregates.sql"),
    include_str!("catalog/operators.sql"),
    include_str!("catalog/text.sql"),
    include_str!("catalog/foreign_data.sql"),
    include_str!("catalog/tables.sql"),
    include_str!("catalog/sequences.sql"),
    include_str!("catalog/views.sql"),
    include_str!("catalog/columns.sql"),
    include_str!("catalog/indexes.sql"),
    include_str!("catalog/behaviour.sql"),
    include_str!("catalog/publications.sql"),
    include_str!("catalog/comments.sql"),
    include_str!("catalog/privileges.sql"),
];

/// The start of an inspection. `row_security` marks it as a dump, in which an extension's comment may be the
/// extension's default rather than a user's.
const PREAMBLE: &str = "SET search_path = '';\nSET check_function_bodies = off;\nSET row_security = off;\n";

pub struct Catalog<'a> {
    client: &'a mut Client,
    major_version: u32,
}

impl Catalog<'_> {
    /// Calls `read` with one snapshot of the catalog. `settings` apply only until it returns.
    pub fn read<T>(
        client: &mut Client,
        major_version: u32,
        settings: &str,
        read: impl FnOnce(&mut Catalog<'_>) -> Result<T>,
    ) -> Result<T> {
        let started = client.batch_execute(&[SNAPSHOT, settings].concat()).map_err(failure::of_statement);
        let found = started.and_then(|()| read(&mut Catalog { client, major_version }));
        let ended = client.batch_execute("ROLLBACK").map_err(failure::of_statement);
        found.and_then(|found| ended.map(|()| found))
    }

    pub fn inspect(&mut self) -> Result<Inspection> {
        let mut sql = PREAMBLE.to_owned();
        for query in DEFINITIONS {
            for [statement] in self.select(query)? {
                let statement = without_list_casts(statement.trim_end().trim_end_matches(';'));
                sql.extend(["\n", &statement, ";\n"]);
            }
        }
        let warnings = self.select(WARNINGS)?.into_iter().map(|[warning]| warning).collect();
        Ok(Inspection { sql, warnings })
    }

    pub fn invalid_indexes(&mut self) -> Result<Vec<InvalidIndex>> {
        let index = |rows: &[[String; 4]]| InvalidIndex {
            name: rows[0][0].clone(),
            removal: rows[0][1].clone(),
            dependencies: (rows.iter())
                .map(|[.., object, column]| {
                    (object.clone(), Some(column.clone()).filter(|name| !name.is_empty()))
                })
                .collect(),
        };
        Ok(self.select(INVALID_INDEXES)?.chunk_by(|a, b| a[1] == b[1]).map(index).collect())
    }

    /// Runs a catalog query, and fails on a NULL. The `pg_get_…` functions ignore the snapshot, and return NULL for
    /// an object that has been dropped since.
    fn select<const COLUMNS: usize>(&mut self, query: &str) -> Result<Vec<[String; COLUMNS]>> {
        let sql = for_version(&[SCOPE, query].concat(), self.major_version);
        let found = rows(self.client, &sql.replace("{history}", history::TABLE))?;
        let whole = found.into_iter().map(|row| Vec::from_iter(row.into_iter().flatten()).try_into().ok());
        whole.collect::<Option<_>>().ok_or_else(|| {
            Error::new(ErrorKind::SchemaMismatch, "the schema changed while it was being read", "try again")
        })
    }
}

fn for_version(sql: &str, major_version: u32) -> String {
    let applies = |line: &&str| {
        let bound = |marker| line.rsplit_once(marker)?.1.trim().parse::<u32>().ok();
        bound("-- since ").is_none_or(|first| major_version >= first)
            && bound("-- before ").is_none_or(|end| major_version < end)
    };
    sql.split_inclusive('\n').filter(applies).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_marked_line_goes_only_to_its_versions() {
        let sql = "all\nnew -- since 15\nold -- before 15\n";
        assert_eq!(for_version(sql, 14), "all\nold -- before 15\n");
        assert_eq!(for_version(sql, 15), "all\nnew -- since 15\n");
    }
}
