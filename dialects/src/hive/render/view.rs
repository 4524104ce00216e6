//! Views and materialized views.

use ddlplan_model::{Column, Item, Kind, Pair, Relation};
use ddlplan_render::{Clauses, Statements, list};

use super::definition::properties;
use super::{Sql, comment_clause, removed_properties};
use crate::hive::Flavour;

impl Sql<'_> {
    /// Returns the view's definition, starting with `verb`: `CREATE` or `CREATE OR REPLACE`.
    pub(super) fn view(self, verb: &str, relation: &Relation) -> String {
        let column = |column: &Column| {
            Clauses::new(self.writer.name(&column.name))
                .maybe(comment_clause(column.meta.comment.as_deref()))
                .end()
        };
        let names_columns = relation.view().is_some_and(|view| *view.names_columns);
        let head = Clauses::new(verb)
            .then(self.writer.target(&Item::Relation(relation).target()))
            .maybe(names_columns.then(|| format!("({})", list(relation.columns.iter().map(column)))))
            .maybe(relation.storage.method.as_deref());
        let mut lines = vec![Some(head.end()), comment_clause(relation.meta.comment.as_deref())];
        if let Some(files) = relation.files() {
            let partitions =
                Some(self.writer.names(&files.partition_columns)).filter(|names| !names.is_empty());
            lines.push(partitions.map(|names| format!("PARTITIONED ON ({names})")));
            lines.extend(self.format(files));
            lines.push(self.location(files));
        }
        lines.push(properties(relation));
        let definition = lines.into_iter().flatten().collect::<Vec<_>>().join("\n");
        format!("{definition} AS\n{}", relation.view().map_or("", |view| view.query.text()))
    }

    /// Replaces a view. Hive keeps the properties that the new definition omits, so those are unset explicitly.
    pub(super) fn replace_view(self, views: Pair<&Relation>) -> Statements {
        let removed = removed_properties(views.map(|view| &view.storage.options));
        let unset = self.unset_properties(views.new, removed).filter(|_| self.flavour == Flavour::Hive);
        [self.view("CREATE OR REPLACE", views.new)].into_iter().chain(unset).collect()
    }

    /// Changes the comment of a view's column by redefining the view. That is done only for the first changed column,
    /// since it covers them all.
    pub(super) fn comment_in_view(self, views: Pair<&Relation>, column: &Column) -> Statements {
        let mut pairs = views.old.columns.iter().zip(&views.new.columns);
        let first = pairs.find(|(old, new)| old.meta.comment != new.meta.comment).map(|(_, new)| &new.name);
        let is_replaced_anyway = !Item::Relation(views.old).same_definition(Item::Relation(views.new));
        if is_replaced_anyway || first != Some(&column.name) {
            return Vec::new();
        }
        if views.new.kind() == Kind::View {
            self.replace_view(views)
        } else {
            self.recreate_materialized_view(views.new)
        }
    }

    /// Drops and recreates a materialized view, which cannot be altered.
    pub(super) fn recreate_materialized_view(self, view: &Relation) -> Statements {
        vec![
            format!("DROP MATERIALIZED VIEW {}", self.writer.qualified(&view.name)),
            self.view("CREATE", view),
        ]
    }
}
