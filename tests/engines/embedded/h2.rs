//! Inspects H2 2.x through its `INFORMATION_SCHEMA`.

use anyhow::Result;

use super::jvm::Jvm;
use super::{Driver, Row, printed};

const COUNTERS: &str = "
    SELECT table_schema, table_name, identity_base FROM information_schema.columns WHERE is_identity = 'YES';
    SELECT sequence_schema, sequence_name, base_value FROM information_schema.sequences;";

pub struct H2(Jvm);

impl H2 {
    pub fn from_environment() -> Option<Self> {
        Jvm::from_environment("H2_BIN", &["h2.jar"], &[]).map(Self)
    }
}

impl Driver for H2 {
    const DEFAULT_SCHEMA: &str = "PUBLIC";

    const COLUMNS: &str = "
        SELECT table_schema, table_name, column_name, data_type || coalesce(' ' || datetime_precision, ''),
            CASE is_generated WHEN 'ALWAYS' THEN 'YES' END
        FROM information_schema.columns
        WHERE table_schema <> 'INFORMATION_SCHEMA' AND (table_schema, table_name) IN (
            SELECT table_schema, table_name FROM information_schema.tables WHERE table_type = 'BASE TABLE')
        ORDER BY 1, 2, ordinal_position;";

    fn discard(&self, database: &str) -> Result<()> {
        self.0.call("discard", &url(database), &["SHUTDOWN"]).map(drop)
    }

    fn query(&self, database: &str, script: &str) -> Result<Vec<Row>> {
        self.0.call("h2-script", &url(database), &[script])
    }

    fn facts(&self, database: &str) -> Result<Vec<String>> {
        Ok(self.query(database, include_str!("h2.sql"))?.iter().map(|row| printed(row)).collect())
    }

    fn dump(&self, database: &str) -> Result<Option<String>> {
        Ok(Some(self.query(database, "SCRIPT NODATA")?.iter().map(|row| printed(row) + "\n").collect()))
    }

    fn counters(&self, database: &str) -> Result<Vec<Row>> {
        self.query(database, COUNTERS)
    }
}

fn url(database: &str) -> String {
    format!("jdbc:h2:mem:{database};DB_CLOSE_DELAY=-1;USER=SA")
}
