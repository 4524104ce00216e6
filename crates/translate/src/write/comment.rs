//! Writes comments on tables, views and columns.

use ddlplan_model::Item;

use super::Writer;
use crate::findings::Topic;
use crate::options::Group;
use crate::script::SqlFragment;

impl Writer<'_> {
    /// Returns the clause for the comment on `item`. If the target uses a statement instead, adds that to `after`.
    pub(super) fn comment(&mut self, item: Item<'_>, after: &mut Vec<SqlFragment>) -> Option<String> {
        let (job, relation) = (self.job, item.relation()?);
        let text = job.string(item.meta()?.comment.as_ref().filter(|_| !job.excludes(Group::Comments))?);
        let forms = &job.to.comments;
        let (statement, clause) = match (item, relation.view()) {
            (Item::Column(..), None) => (&forms.column, forms.clause.given()),
            (_, None) => (&forms.table, forms.clause.given()),
            _ => (&forms.view, None),
        };
        let Some(statement) = statement.given() else {
            if clause.is_none() {
                self.warn_lost_comment(item);
            }
            return Some(clause?.fill(&[("text", &text)]));
        };
        let name = job.names.object(&relation.name);
        let column = item.part_name().map(|name| job.names.local(name)).unwrap_or_default();
        let namespace = name.namespace.as_ref().or(job.target.names().default_namespace.as_ref());
        let sql = statement.fill(&[
            ("text", &text),
            ("table", &job.names.quote_qualified(&name)),
            ("column", &job.names.quote(&column)),
            ("schema-text", &job.string(namespace.map_or("", |name| name))),
            ("table-text", &job.string(&name.name)),
            ("column-text", &job.string(&column)),
        ]);
        after.push(SqlFragment::new(item.origin(), sql));
        None
    }

    pub(super) fn warn_lost_comment(&mut self, item: Item<'_>) {
        if item.meta().is_some_and(|meta| meta.comment.is_some()) && !self.job.excludes(Group::Comments) {
            self.findings.warn_once(
                Topic::Comments,
                item,
                "loses its comment, and other objects may lose theirs",
            );
        }
    }
}
