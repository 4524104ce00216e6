//! Databases.

use ddlplan_model::{Diagnostic, Namespace, Pair};
use ddlplan_read::java_string;
use ddlplan_render::{Clauses, Result, Statements};

use super::{Sql, changed_properties, comment_clause, property_list, removed_properties};

impl Sql<'_> {
    /// Returns `CREATE SCHEMA`. A database with no settings may be shared and already exist, so it gets `IF NOT
    /// EXISTS`.
    pub(super) fn create_database(self, database: &Namespace) -> String {
        let settings = &database.settings;
        let clauses = Clauses::default()
            .maybe(comment_clause(database.meta.comment.as_deref()))
            .maybe(settings.location.uri().map(|uri| format!("LOCATION {}", java_string(uri))))
            .maybe(property_list(settings.properties.iter()).map(|list| format!("WITH DBPROPERTIES {list}")))
            .end();
        Clauses::new("CREATE SCHEMA")
            .when(clauses.is_empty(), "IF NOT EXISTS")
            .then(self.writer.name(&database.name))
            .then(clauses)
            .end()
    }

    /// Alters a database. One that the old schema uses but does not declare has unknown settings, and is left
    /// unchanged.
    pub(super) fn alter_database(self, databases: Pair<&Namespace>) -> Result<Statements> {
        if !*databases.old.declared {
            return Ok(Vec::new());
        }
        let properties = databases.map(|database| &database.settings.properties);
        if databases.differs(|database| &database.settings.location) {
            return Err(self.cannot_change("the location", databases.new));
        }
        if let Some(name) = removed_properties(properties).next() {
            let message =
                format!("no statement removes the property {name} of database {}", databases.new.name);
            return Err(Diagnostic::new(message, "keep it, with an empty value"));
        }
        let name = self.writer.name(&databases.new.name);
        Ok(changed_properties(properties)
            .map(|list| format!("ALTER SCHEMA {name} SET DBPROPERTIES {list}"))
            .into_iter()
            .collect())
    }

    pub(super) fn comment_on_database(self, databases: Pair<&Namespace>) -> Result<Statements> {
        if *databases.old.declared {
            Err(self.cannot_change("the comment", databases.new))
        } else {
            Ok(Vec::new())
        }
    }

    fn cannot_change(self, what: &str, database: &Namespace) -> Diagnostic {
        let message =
            format!("no plan for {} can change {what} of database {}", self.flavour.name(), database.name);
        Diagnostic::new(message, "keep it as it was, or change it by hand and in both versions")
    }
}
