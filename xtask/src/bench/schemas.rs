//! Pairs of PostgreSQL schemas of any size.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;

#[derive(Clone, Copy, Debug)]
pub enum Shape {
    /// Tables, of which one in ten changes
    OneInTen,
    /// Tables that all change
    AllChanged,
    /// A chain of views over a column whose type changes
    ViewChain,
    /// A chain of tables whose keys each reference the previous one, and change type
    KeyChain,
    /// Columns of one table, of which one in ten changes
    Columns,
    /// Migration files, against the schema that they add up to and one more table
    Migrations,
}

#[derive(Clone, Copy, PartialEq)]
enum Revision {
    Original,
    Revised,
}

impl Shape {
    /// Writes the old and the new source into `folder`, and returns their paths.
    pub fn write(self, folder: &Path, size: u32) -> Result<[PathBuf; 2]> {
        let [old, new] = ["old.sql", "new.sql"].map(|name| folder.join(name));
        fs::write(&new, self.text(size, Revision::Revised))?;
        if !matches!(self, Self::Migrations) {
            fs::write(&old, self.text(size, Revision::Original))?;
            return Ok([old, new]);
        }
        let migrations = folder.join("migrations");
        fs::create_dir(&migrations)?;
        for number in 0..size {
            fs::write(
                migrations.join(format!("{number:05}_step.up.sql")),
                table(number, Revision::Original),
            )?;
        }
        Ok([migrations, new])
    }

    fn text(self, size: u32, revision: Revision) -> String {
        let in_tenth = |number: u32| if number.is_multiple_of(10) { revision } else { Revision::Original };
        let integer = |revision| if revision == Revision::Revised { "bigint" } else { "integer" };
        let chain = |link: &dyn Fn(u32) -> String| {
            format!("CREATE TABLE link_0 (id {} PRIMARY KEY);\n", integer(revision))
                + &(0..size).map(link).collect::<String>()
        };
        match self {
            Self::OneInTen => (0..size).map(|number| table(number, in_tenth(number))).collect(),
            Self::AllChanged => (0..size).map(|number| table(number, revision)).collect(),
            Self::Migrations => (0..=size).map(|number| table(number, Revision::Original)).collect(),
            Self::ViewChain => {
                chain(&|before| format!("CREATE VIEW link_{} AS SELECT id FROM link_{before};\n", before + 1))
            }
            Self::KeyChain => chain(&|before| {
                format!(
                    "CREATE TABLE link_{} (id {} PRIMARY KEY REFERENCES link_{before});\n",
                    before + 1,
                    integer(revision)
                )
            }),
            Self::Columns => {
                let column =
                    |number| format!("reading_{number} {} NOT NULL DEFAULT 0", integer(in_tenth(number)));
                format!(
                    "CREATE TABLE wide (\n{}\n);\n",
                    (0..size).map(column).collect::<Vec<_>>().join(",\n")
                )
            }
        }
    }
}

/// Returns the SQL of one table. A revised table has a wider column, a new column and a new index. Every constraint is
/// named, because some of the other tools require that.
fn table(number: u32, revision: Revision) -> String {
    let table = format!("ledger_{number}");
    let (width, added_column, added_index) = match revision {
        Revision::Original => (80, "", String::new()),
        Revision::Revised => {
            (160, "\n    batch uuid,", format!("CREATE INDEX {table}_by_batch ON {table} (batch);\n"))
        }
    };
    format!(
        "CREATE TABLE {table} (
    entry_id bigint NOT NULL,
    origin_id bigint,
    title varchar({width}) NOT NULL,
    currency char(3) DEFAULT 'EUR' NOT NULL,
    amount numeric(14, 4) NOT NULL,
    attempts smallint DEFAULT 1 NOT NULL,
    settled boolean DEFAULT false NOT NULL,
    details jsonb,
    booked_on date NOT NULL,
    changed_at timestamptz,{added_column}
    CONSTRAINT {table}_key PRIMARY KEY (entry_id),
    CONSTRAINT {table}_attempted CHECK (attempts > 0),
    CONSTRAINT {table}_origin FOREIGN KEY (origin_id) REFERENCES ledger_{origin} (entry_id)
);
CREATE INDEX {table}_by_origin ON {table} (origin_id);
CREATE INDEX {table}_by_day ON {table} (booked_on DESC);
{added_index}",
        origin = number / 3,
    )
}
