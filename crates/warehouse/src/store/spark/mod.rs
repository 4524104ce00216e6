//! A warehouse on Spark or Hive. There are no transactions, and a table is only appended to or overwritten.

mod shell;

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use ddlplan_deploy::driver::Row;
use ddlplan_model::{Error, ErrorKind};
use ddlplan_read::java_string;
use ddlplan_workspace::config::warehouse::Settings;
use tempfile::TempDir;

use self::shell::Shell;
use super::{Merge, RowSource, STAGED, Slice, SqlBuilder, Step, Store, lock_file};
use crate::layout::{Table, TableColumn, TableName};
use crate::stored_type::StoredType;
use crate::{Layer, Layout, Mirror, Result, naming};

pub struct Spark {
    layout: Layout,
    shell: Shell,
    /// The folder in which the lock file is kept.
    folder: PathBuf,
    staging: Option<PathBuf>,
    lock: Option<File>,
    staged: Option<TempDir>,
    deferred: Vec<Step>,
}

impl Spark {
    pub fn new(layout: &Layout, settings: &Settings, root: &Path) -> Self {
        let staging = settings.staging.as_ref().map(|folder| root.join(folder));
        Self {
            layout: layout.clone(),
            shell: Shell::new(&settings.spark_sql, root),
            folder: staging.clone().unwrap_or_else(|| root.to_owned()),
            staging,
            lock: None,
            staged: None,
            deferred: Vec::new(),
        }
    }

    fn sibling_name(&self, table: &TableName, label: &str) -> String {
        self.name(&TableName {
            schema: table.schema.clone(),
            name: naming::suffixed(&table.name, &format!("__{label}")),
        })
    }

    /// Returns the name of the table with the next contents of `table`. A table gets this name only once it is
    /// complete, so an interrupted overwrite can be repeated.
    fn next_table(&self, table: &TableName) -> String {
        self.sibling_name(table, "next")
    }

    fn overwrite_from_next(&self, table: &TableName) -> [Step; 2] {
        let (next, table) = (self.next_table(table), self.name(table));
        [format!("INSERT OVERWRITE {table} SELECT * FROM {next}"), format!("DROP TABLE {next}")]
            .map(Step::Run)
    }

    fn partition(&self, slice: &Slice<'_>) -> String {
        let mirror =
            slice.mirror.map(|(column, name)| format!("`{column}` = '{name}', ")).unwrap_or_default();
        format!("PARTITION ({mirror}`{}` = '{}')", slice.day.0, slice.day.1)
    }
}

/// Returns the steps that create the table `name` and fill it from `query`. It is created empty first, because an
/// interrupted `CREATE TABLE … AS` leaves a folder that blocks the next attempt.
fn fill(name: &str, query: &str) -> Vec<Step> {
    let create = format!("CREATE TABLE {name} USING PARQUET AS SELECT * FROM ({query}) q LIMIT 0");
    [format!("DROP TABLE IF EXISTS {name}"), create, format!("INSERT OVERWRITE {name} {query}")]
        .map(Step::Run)
        .into()
}

impl Store for Spark {
    /// One lock serves all tables, since two jobs cannot append to the log at once.
    fn try_lock(&mut self, _: &Mirror) -> Result<bool> {
        self.lock = lock_file::try_lock(&self.folder, "spark")?;
        Ok(self.lock.is_some())
    }

    fn run(&mut self, steps: &[Step]) -> Result<Vec<Row>> {
        let outcome = self.shell.run(&[&self.deferred, steps].concat(), self.lock.as_ref());
        self.deferred.clear();
        outcome
    }

    fn run_deferred(&mut self, steps: &[Step]) -> Result<()> {
        self.deferred.extend_from_slice(steps);
        Ok(())
    }

    /// Stages the rows as JSON lines in which every value is text, which Spark then casts.
    fn stage(&mut self, columns: &[TableColumn<'_>], feed: RowSource<'_>) -> Result<()> {
        let unwritable = |error: std::io::Error| {
            Error::new(
                ErrorKind::Io,
                format!("cannot stage the rows: {error}"),
                "check `staging` under [warehouse], and its free space",
            )
        };
        let parent = std::path::absolute(self.staging.clone().unwrap_or_else(std::env::temp_dir))
            .map_err(unwritable)?;
        let folder = TempDir::with_prefix_in("ddlplan-", parent).map_err(unwritable)?;
        let path = folder.path().join("rows.json");
        let mut file = BufWriter::new(File::create(&path).map_err(unwritable)?);
        feed(&mut |row| {
            let texts: Vec<_> = row.into_iter().map(|value| value.into_text()).collect();
            writeln!(file, "{}", serde_json::json!({ "v": texts })).map_err(unwritable)
        })?;
        file.flush().map_err(unwritable)?;

        let typed =
            columns.iter().enumerate().map(|(position, TableColumn { name, stored, .. })| match stored {
                StoredType::Binary => format!("unhex(v[{position}]) AS `{name}`"),
                _ => format!("{} AS `{name}`", self.cast(&format!("v[{position}]"), *stored)),
            });
        let address = java_string(&format!("file:{}", path.display()));
        self.deferred.extend(
            [
                format!("CREATE TEMPORARY VIEW ddlplan_lines (v ARRAY<STRING>) USING JSON OPTIONS (path {address}, mode 'FAILFAST')"),
                format!("CREATE TEMPORARY VIEW {STAGED} AS SELECT {} FROM ddlplan_lines", typed.collect::<Vec<_>>().join(", ")),
                // A value that cannot be cast is found before any day is overwritten.
                format!("SELECT max(hash(*)) FROM {STAGED}"),
            ]
            .map(Step::Run),
        );
        self.staged = Some(folder);
        Ok(())
    }

    fn recover(&mut self, table: &TableName) -> Result<bool> {
        let next = naming::suffixed(&table.name, "__next");
        let exists = self.shell.has_table(&table.schema, &next, self.lock.as_ref())?;
        if exists {
            self.run(&self.overwrite_from_next(table))?;
        }
        Ok(exists)
    }
}

impl SqlBuilder for Spark {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn string(&self, text: &str) -> String {
        java_string(text)
    }

    fn clock(&self) -> &'static str {
        "current_timestamp()"
    }

    fn create_internal(&self, table: &Table<'_>, sliced_by: usize) -> Vec<Step> {
        let slicing: Vec<_> = table.columns[table.columns.len() - sliced_by..]
            .iter()
            .map(|column| format!("`{}`", column.name))
            .collect();
        let partitioning = if slicing.is_empty() {
            String::new()
        } else {
            format!(" PARTITIONED BY ({})", slicing.join(", "))
        };
        vec![Step::Run(format!("{} USING PARQUET{partitioning}", self.create_if_not_exists(table)))]
    }

    /// Copies the rows into a real table. A cache would not work, because Spark refreshes it when a table that it reads
    /// changes.
    fn copy(&self, label: &str, query: &str) -> (String, Vec<Step>) {
        let name = self.sibling_name(
            &TableName { schema: self.layout.schema(Layer::Recon).to_owned(), name: "ddlplan".to_owned() },
            label,
        );
        let steps = fill(&name, query);
        (name, steps)
    }

    fn define(&self, label: &str, query: &str) -> (String, Vec<Step>) {
        (
            format!("ddlplan_{label}"),
            vec![Step::Run(format!("CREATE TEMPORARY VIEW ddlplan_{label} AS {query}"))],
        )
    }

    fn discard(&self, copy: &str) -> Vec<Step> {
        vec![Step::Run(format!("DROP TABLE {copy}"))]
    }

    /// Empties the partition first, because dropping it would leave an external table's files behind.
    fn remove(&self, slice: &Slice<'_>) -> Vec<Step> {
        let mut steps =
            self.replace(slice, &format!("SELECT {} LIMIT 0", vec!["NULL"; slice.columns.len()].join(", ")));
        steps.push(Step::Run(format!(
            "ALTER TABLE {} DROP IF EXISTS {}",
            self.name(slice.table),
            self.partition(slice)
        )));
        steps
    }

    fn replace(&self, slice: &Slice<'_>, query: &str) -> Vec<Step> {
        let (table, columns) = (self.name(slice.table), slice.columns.join(", "));
        vec![Step::Run(format!("INSERT OVERWRITE {table} {} ({columns}) {query}", self.partition(slice)))]
    }

    /// The rename fails if an earlier run left its `__next` table behind. The job then calls [`Store::recover`].
    fn merge(&self, Merge { table, columns, key, changes, new_rows }: &Merge<'_>) -> Vec<Step> {
        let same_key: Vec<_> = key.iter().map(|name| format!("c.{name} = x.{name}")).collect();
        let (current, draft) = (self.name(table), self.sibling_name(table, "draft"));
        let unchanged_rows = format!(
            "SELECT {} FROM {current} c LEFT ANTI JOIN {changes} x ON {}",
            columns.join(", "),
            same_key.join(" AND ")
        );
        let mut steps = fill(&draft, &format!("{unchanged_rows} UNION ALL {new_rows}"));
        steps.push(Step::Run(format!("ALTER TABLE {draft} RENAME TO {}", self.next_table(table))));
        steps.extend(self.overwrite_from_next(table));
        steps
    }
}
