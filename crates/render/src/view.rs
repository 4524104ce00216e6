//! `CREATE VIEW`.

use ddlplan_model::{CheckOption, Item, Relation, View};

use crate::{Clauses, Writer, list};

impl Writer<'_> {
    /// Returns the statement that defines a view. `verb` is `CREATE` or `CREATE OR REPLACE`.
    pub fn view_definition(&self, verb: &str, relation: &Relation, view: &View) -> Clauses {
        let columns = view
            .names_columns
            .then(|| format!("({})", list(relation.local_columns().map(|column| self.name(&column.name)))));
        Clauses::new(verb)
            .then(self.target(&Item::Relation(relation).target()))
            .maybe(columns)
            .then(self.dialect.relation_clauses(self, relation))
            .then(format!("AS\n{}", view.query.text()))
            .maybe(view.check_option.map(|option| match option {
                CheckOption::Local => "\nWITH LOCAL CHECK OPTION",
                CheckOption::Cascaded => "\nWITH CASCADED CHECK OPTION",
            }))
    }
}
