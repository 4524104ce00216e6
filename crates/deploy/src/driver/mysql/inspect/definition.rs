//! Where the SQL for an object comes from, and the script that it goes into.

use ddlplan_model::{ErrorExt, ErrorKind};

use crate::Result;
use crate::driver::Inspection;
use crate::driver::mysql::text::{self, quoted, string};
use crate::driver::record::Record;

/// The modes that change how a body is read.
const LEXICAL_MODES: [&str; 3] = ["ANSI_QUOTES", "NO_BACKSLASH_ESCAPES", "PIPES_AS_CONCAT"];

pub enum Definition {
    Statement(String),
    /// A statement that may hold a `;`.
    Program {
        sql: String,
        sql_mode: String,
    },
    /// The catalog does not tell all, so `SHOW CREATE` has to.
    Shown(Kind, String),
    Warning(String),
}

pub enum Kind {
    Table,
    Sequence,
    View,
    Function,
    Procedure,
    Event,
    /// With all that comes before the body, where the server's own text may name the database.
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

    /// `None` if the user may know of the object, but not read it.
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
    pub fn question(&self, database: &str) -> Option<String> {
        let Self::Shown(kind, name) = self else { return None };
        Some(format!("SHOW CREATE {} {}.{}", kind.noun(), quoted(database), quoted(name)))
    }
}

pub struct Script<'d> {
    database: &'d str,
    inspection: Inspection,
}

impl<'d> Script<'d> {
    /// The first statement is how the reader knows a server's text, in which an event's start is filled in.
    pub fn new(database: &'d str, defaults: &str) -> Self {
        let sql = format!("SET @saved_cs_client = @@character_set_client;\nALTER DATABASE {defaults};\n\n");
        Self { database, inspection: Inspection { sql, ..Inspection::default() } }
    }

    /// Takes the next of `answers` if `definition` has a question.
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
            Definition::Shown(kind, name) => {
                if let Some(answer) = answers.next() {
                    return self.add(self.answered(&kind, &name, answer)?, answers);
                }
            }
        }
        Ok(())
    }

    /// Any failure but a lack of rights may pass, and must not make an object look as if it were not there.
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
    sql_mode.split(',').any(|own| own == mode)
}

/// The delimiter has a line to itself, since a body may end in a comment.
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
