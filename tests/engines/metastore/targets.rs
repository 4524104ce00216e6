//! A PostgreSQL schema, translated and run on Hive or Spark.

use anyhow::{Result, ensure};

use super::Metastore;
use crate::engine::Engine;
use crate::targets::translated;

const SCHEMA: &str = r"
    CREATE SCHEMA lending;
    CREATE TYPE state AS ENUM ('out', 'back');
    CREATE TABLE readers (id serial PRIMARY KEY, name varchar(80) NOT NULL UNIQUE);
    CREATE TABLE lending.loans (
        id bigint GENERATED ALWAYS AS IDENTITY,
        reader int REFERENCES readers,
        state state DEFAULT 'out',
        fee numeric(6, 2) CHECK (fee >= 0),
        date date,
        renewed boolean
    );
    CREATE INDEX ON lending.loans (reader);
    COMMENT ON TABLE lending.loans IS 'Who has what';
    COMMENT ON COLUMN lending.loans.fee IS 'It''s in €; see C:\fees';
    CREATE VIEW lending.late AS SELECT id, fee * 2 AS fine, 'it''s late' AS note FROM lending.loans WHERE fee > 1;";

pub fn check(metastore: &Metastore, engine: Engine) -> Result<()> {
    let (plan, scratch) = (translated(SCHEMA, engine.dialect(), &[])?, metastore.scratch()?);
    scratch.run(engine, &plan)?;
    scratch.spark("INSERT INTO lending.loans VALUES (7, 1, 'out', 1.25, DATE '2024-02-29', true)")?;
    let late = if engine == Engine::Hive {
        scratch.hive("SELECT * FROM lending.late;")
    } else {
        scratch.spark("SELECT * FROM lending.late")
    }?;
    ensure!(late == "7|2.50|it's late\n", "the view gives {late:?} after\n{plan}");
    let columns = scratch.spark("DESCRIBE lending.loans")?;
    ensure!(
        columns.contains(r"fee|decimal(6,2)|It's in €; see C:\fees"),
        "the columns are\n{columns}after\n{plan}"
    );
    Ok(())
}
