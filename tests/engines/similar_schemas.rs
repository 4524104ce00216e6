//! Schemas that differ in one detail. Their catalogs must differ too, or a plan could miss that detail unnoticed.

use anyhow::{Result, bail, ensure};

use crate::engine::Engine::{self, Derby, DuckDb, H2, Hsqldb};
use crate::server::{Catalog, Owners, Server};

const START: &str = "CREATE TABLE kilns (id integer NOT NULL PRIMARY KEY, code integer NOT NULL UNIQUE);";

pub struct SimilarSchemas {
    pub name: &'static str,
    engines: &'static [Engine],
    /// SQL that runs after `START`, with one of `details` substituted for its `?`.
    schema: &'static str,
    details: &'static [&'static str],
}

const ALL: &[Engine] = &[H2, Hsqldb, Derby, DuckDb];
const JAVA: &[Engine] = &[H2, Hsqldb, Derby];
const COLUMN: &str = "CREATE TABLE pots (size integer, a ?);";
const CONSTRAINT: &str = "CREATE TABLE pots (a integer NOT NULL, b integer NOT NULL, ?);";

const SIMILAR_SCHEMAS: &[SimilarSchemas] = &[
    SimilarSchemas {
        name: "another_column",
        engines: ALL,
        schema: COLUMN,
        details: &[
            "integer",
            "bigint",
            "integer NOT NULL",
            "integer DEFAULT 1",
            "decimal(9,2)",
            "decimal(9,3)",
            "varchar(9) DEFAULT 'x'",
            "varchar(9) DEFAULT 'X'",
            "integer GENERATED ALWAYS AS (size + 1)",
            "integer GENERATED ALWAYS AS (size + 2)",
        ],
    },
    SimilarSchemas {
        name: "another_length",
        engines: JAVA,
        schema: COLUMN,
        details: &["varchar(8)", "varchar(9)", "char(9)"],
    },
    SimilarSchemas {
        name: "another_identity",
        engines: JAVA,
        schema: "CREATE TABLE pots (a integer GENERATED ?);",
        details: &[
            "ALWAYS AS IDENTITY",
            "BY DEFAULT AS IDENTITY",
            "ALWAYS AS IDENTITY (START WITH 5)",
            "ALWAYS AS IDENTITY (INCREMENT BY 5)",
        ],
    },
    SimilarSchemas {
        name: "a_missing_on_update",
        engines: &[H2, Hsqldb],
        schema: COLUMN,
        details: &["timestamp", "timestamp(2)", "timestamp ON UPDATE CURRENT_TIMESTAMP"],
    },
    SimilarSchemas {
        name: "another_constraint",
        engines: ALL,
        schema: CONSTRAINT,
        details: &[
            "PRIMARY KEY (a, b)",
            "PRIMARY KEY (b, a)",
            "UNIQUE (a, b)",
            "CHECK (a > 0)",
            "CHECK (a > 1)",
            "FOREIGN KEY (a) REFERENCES kilns (id)",
            "FOREIGN KEY (b) REFERENCES kilns (id)",
            "FOREIGN KEY (a) REFERENCES kilns (code)",
        ],
    },
    SimilarSchemas {
        name: "another_name_or_action",
        engines: JAVA,
        schema: CONSTRAINT,
        details: &[
            "CHECK (a > 0)",
            "CHECK (a > 0), CHECK (a > 0)",
            "CONSTRAINT sound CHECK (a > 0)",
            "PRIMARY KEY (a)",
            "CONSTRAINT sound PRIMARY KEY (a)",
            "FOREIGN KEY (a) REFERENCES kilns (id)",
            "FOREIGN KEY (a) REFERENCES kilns (id) ON DELETE CASCADE",
        ],
    },
    SimilarSchemas {
        name: "another_object",
        engines: ALL,
        schema: "CREATE ?;",
        details: &[
            "INDEX i ON kilns (id, code)",
            "INDEX j ON kilns (id, code)",
            "INDEX i ON kilns (code, id)",
            "UNIQUE INDEX i ON kilns (code, id)",
            "SEQUENCE s",
            "SEQUENCE s INCREMENT BY 5",
            "SEQUENCE s MAXVALUE 5",
            "VIEW v AS SELECT id FROM kilns",
            "VIEW v AS SELECT id FROM kilns WHERE id > 0",
            "SCHEMA shed",
            "SCHEMA yard",
        ],
    },
    SimilarSchemas {
        name: "another_start",
        engines: JAVA,
        schema: "CREATE SEQUENCE s START WITH ?;",
        details: &["4", "5"],
    },
    // HSQLDB accepts an index's sort direction but does not store it.
    SimilarSchemas {
        name: "another_direction",
        engines: &[H2, Derby],
        schema: "CREATE INDEX i ON kilns (id, code ?);",
        details: &["ASC", "DESC"],
    },
    SimilarSchemas {
        name: "another_comment",
        engines: &[H2, Hsqldb, DuckDb],
        schema: "COMMENT ON ?;",
        details: &[
            "TABLE kilns IS 'a'",
            "TABLE kilns IS 'b'",
            "COLUMN kilns.id IS 'a'",
            "COLUMN kilns.id IS 'b'",
        ],
    },
    SimilarSchemas {
        name: "another_grant",
        engines: JAVA,
        schema: "GRANT ? ON kilns TO PUBLIC;",
        details: &["SELECT", "INSERT"],
    },
    SimilarSchemas {
        name: "another_trigger",
        engines: &[Hsqldb, Derby],
        schema: "CREATE TABLE log (a integer);\nCREATE TRIGGER t AFTER ?;",
        details: &[
            "INSERT ON kilns FOR EACH ROW INSERT INTO log VALUES (1)",
            "INSERT ON kilns FOR EACH ROW INSERT INTO log VALUES (2)",
            "UPDATE OF id ON kilns FOR EACH ROW INSERT INTO log VALUES (1)",
            "UPDATE OF code ON kilns FOR EACH ROW INSERT INTO log VALUES (1)",
        ],
    },
    SimilarSchemas {
        name: "another_routine",
        engines: &[Hsqldb],
        schema: "CREATE FUNCTION f(a integer) RETURNS integer BEGIN ATOMIC
            IF a > 0 THEN RETURN CASE a WHEN 1 THEN 2 ELSE ? END; END IF;
            RETURN 0;
        END;
        GRANT EXECUTE ON FUNCTION f TO PUBLIC;",
        details: &["3", "4"],
    },
    SimilarSchemas {
        name: "another_routine",
        engines: &[H2],
        schema: "CREATE ALIAS f AS $$int f(int a) { return a + ?; }$$;",
        details: &["3", "4"],
    },
    SimilarSchemas {
        name: "another_routine",
        engines: &[Derby],
        schema: "CREATE FUNCTION f(a double) RETURNS double LANGUAGE JAVA PARAMETER STYLE JAVA
            EXTERNAL NAME 'java.lang.Math.?';",
        details: &["sin", "cos"],
    },
    SimilarSchemas {
        name: "another_domain",
        engines: &[H2, Hsqldb],
        schema: "CREATE DOMAIN d AS integer ?;",
        details: &["", "DEFAULT 1", "CHECK (VALUE > 0)"],
    },
    SimilarSchemas {
        name: "another_label",
        engines: &[H2, DuckDb],
        schema: COLUMN,
        details: &["enum('a')", "enum('b')"],
    },
];

pub fn of(engine: Engine) -> impl Iterator<Item = &'static SimilarSchemas> {
    SIMILAR_SCHEMAS.iter().filter(move |schemas| schemas.engines.contains(&engine))
}

impl SimilarSchemas {
    pub fn expect_distinguished(&self, server: &dyn Server) -> Result<()> {
        let catalog = |detail: &str| -> Result<Catalog> {
            let database = server.create_database()?;
            database.run(&format!("{START}\n{}", self.schema.replace('?', detail)))?;
            database.catalog(Owners::Ignored)
        };
        let catalogs = self.details.iter().map(|detail| catalog(detail)).collect::<Result<Vec<_>>>()?;
        for (index, one) in catalogs.iter().enumerate() {
            if let Some(twin) = catalogs[..index].iter().position(|other| other.0 == one.0) {
                bail!("`{}` passes for `{}`", self.details[index], self.details[twin]);
            }
        }
        let departures = catalog(self.details[0])?.differences_from(&catalogs[0]);
        ensure!(departures.is_empty(), "one schema has two catalogs:{departures}");
        Ok(())
    }
}
