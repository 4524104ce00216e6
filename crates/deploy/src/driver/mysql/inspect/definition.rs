//! Collects the definition of each object into a script.

use ddlplan_model::{ErrorExt, ErrorKind};

use crate::Result;
use crate::driver::Inspection;
use crate::driver::mysql::text::{self, quoted, string};
use crate::driver::record::Record;

/// The SQL modes that change how a body is parsed.
const LEXICAL_MODES: [&str; 3] = ["ANSI_QUOTES", "NO_BACKSLASH_ESCAPES", "PIPES_AS_CONCAT"];

pub enum Definition {
    Statement(String),
    /// A statement that may hold a `;`.
    Program {
        sql: String,
        sql_mode: String,
    },
    /// An object that the catalog does not fully describe, so that it needs `SHOW CREATE`.
    NeedsShowCreate(Kind, String),
    Warning(String),
}

pub enum Kind {
    Table,
    Sequence,
    View,
    Function,
    Procedure,
    Event,
    /// `head` is the text before the body. It replaces the server's own, which may name the database.
    Trigger {
        head: String,
    },
}

impl Kind {
    fn noun(&self) -> &'static str {
        match self {
            Self::Table => "table",
            Self::Sequence => "sequence",
            Self::View => "view",
            Self::Function => "function",
            Self::Procedure => "procedure",
            Self::Event => "event",
            Self::Trigger { .. } => "trigger",
        }
    }

    /// Reads the result of `SHOW CREATE`. Returns `None` if the user may list the object, but not read it.
    fn definition(&self, answer: &Record, database: &str) -> Option<Definition> {
        let shown = || answer.get(&format!("create {}", self.noun()));
        let program = |sql| Definition::Program { sql, sql_mode: answer.text("sql_mode").to_owned() };
        Some(match self {
            Self::Table => {
                Definition::Statement(text::without_counter(&text::without_database(shown()?, database)))
            }
            Self::Sequence => Definition::Statement(answer.get("create table").or_else(shown)?.to_owned()),
            Self::View => Definition::Statement(text::without_database(shown()?, database)),
            Self::Function | Self::Procedure | Self::Event => program(shown()?.to_owned()),
            Self::Trigger { head } => {
                program(format!("{head} {}", text::trigger_body(answer.get("sql original statement")?)?))
            }
        })
    }
}

impl Definition {
    pub fn show_create(&self, database: &str) -> Option<String> {
        let Self::NeedsShowCreate(kind, name) = self else { return None };
        Some(format!("SHOW CREATE {} {}.{}", kind.noun(), quoted(database), quoted(name)))
    }
}

pub struct InspectionWriter<'d> {
    database: &'d str,
    inspection: Inspection,
}

impl<'d> InspectionWriter<'d> {
    /// Starts a script. Its first statement marks it as a dump, in which the server has filled in each event's start.
    pub fn new(database: &'d str, defaults: &str) -> Self {
        let sql = format!("SET @saved_cs_client = @@character_set_client;\nALTER DATABASE {defaults};\n\n");
        Self { database, inspection: Inspection { sql, ..Inspection::default() } }
    }

    /// Adds a definition. If it needs `SHOW CREATE`, the next of `answers` is the result.
    pub fn add(
        &mut self,
        definition: Definition,
        answers: &mut dyn Iterator<Item = Result<Record>>,
    ) -> Result<()> {
        match definition {
            Definition::Statement(sql) => self.inspection.sql += &format!("{sql};\n\n"),
            Definition::Program { sql, sql_mode } => self.inspection.sql += &delimited(&sql, &sql_mode),
            Definition::Warning(warning) if self.inspection.warnings.contains(&warning) => {}
            Definition::Warning(warning) => self.inspection.warnings.push(warning),
            Definition::NeedsShowCreate(kind, name) => {
                if let Some(answer) = answers.next() {
                    return self.add(self.answered(&kind, &name, answer)?, answers);
                }
            }
        }
        Ok(())
    }

    /// Turns a permission error into a warning. Any other error may be temporary, and must not make an object look
    /// absent.
    fn answered(&self, kind: &Kind, name: &str, answer: Result<Record>) -> Result<Definition> {
        let object = format!("{} {}", kind.noun(), quoted(name));
        let left_out = |reason: &str| Definition::Warning(format!("{object} is left out: {reason}"));
        match answer {
            Ok(answer) if has_mode(answer.text("sql_mode"), "ORACLE") => {
                Ok(left_out("it is written for sql_mode=ORACLE"))
            }
            Ok(answer) => Ok(kind
                .definition(&answer, self.database)
                .unwrap_or_else(|| left_out("this user may not read its definition"))),
            Err(error) if error.kind() == ErrorKind::PermissionDenied => Ok(left_out(error.message())),
            Err(error) => Err(error
                .prefixed(format!("cannot read {object}: "))
                .with_remedy("try again, and repair or drop it if that fails too")),
        }
    }

    pub fn finish(self) -> Inspection {
        self.inspection
    }
}

pub fn has_mode(sql_mode: &str, mode: &str) -> bool {
    sql_mode.split(',').any(|listed| listed == mode)
}

/// Wraps a program in `DELIMITER` commands. The delimiter gets its own line, since a body may end in a comment.
fn delimited(sql: &str, sql_mode: &str) -> String {
    let mut delimiter = "$$".to_owned();
    while sql.contains(&delimiter) {
        delimiter.push('$');
    }
    let statement = format!("DELIMITER {delimiter}\n{sql}\n{delimiter}\nDELIMITER ;\n");
    let modes: Vec<_> = LEXICAL_MODES.into_iter().filter(|mode| has_mode(sql_mode, mode)).collect();
    if modes.is_empty() {
        format!("{statement}\n")
    } else {
        format!("SET sql_mode = {};\n{statement}SET sql_mode = DEFAULT;\n\n", string(&modes.join(",")))
    }
}
