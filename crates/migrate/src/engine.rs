//! The engine that migrations run on, for the cases in which runners treat engines differently.

#[derive(Clone, Debug, PartialEq)]
pub enum Engine {
    Postgres,
    Sqlite,
    /// Any other engine, by the name of its dialect.
    Other(String),
}

impl Engine {
    pub fn of_dialect(name: &str) -> Self {
        match name {
            "postgres" => Self::Postgres,
            "sqlite" => Self::Sqlite,
            _ => Self::Other(name.to_owned()),
        }
    }

    pub(super) fn name(&self) -> &str {
        match self {
            Self::Postgres => "postgres",
            Self::Sqlite => "sqlite",
            Self::Other(name) => name,
        }
    }

    /// Returns the line that ends a statement, for engines where a `;` does not and no driver takes a whole script.
    pub(super) fn terminator(&self) -> Option<&'static str> {
        match self.name() {
            "mssql" => Some("GO"),
            "oracle" => Some("/"),
            "db2" => Some("@"),
            "nuodb" => Some(";"),
            _ => None,
        }
    }
}
