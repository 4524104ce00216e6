//! Writes `CREATE VIEW`.

use ddlplan_model::{CheckOption, Item, Relation, View};
use rustc_hash::FxHashSet;

use super::Writer;
use crate::findings::Unsupported;
use crate::portable::Feature;

impl Writer<'_> {
    pub(super) fn view(&mut self, relation: &Relation, view: &View) {
        let (job, item) = (self.job, Item::Relation(relation));
        self.refuse_triggers_and_policies(relation);
        self.refuse_grants(item);
        let check_option = match view.check_option {
            None => "",
            Some(CheckOption::Cascaded) if job.to.has(Feature::CheckOption) => "\nWITH CHECK OPTION",
            Some(_) => return self.findings.refuse(item, Unsupported::no_counterpart("its CHECK OPTION")),
        };
        let Some(query) = self.expression(item, job.query(&view.query, relation)) else { return };
        if view.materialization.is_some() {
            self.findings.warn(item, "is a plain view, without indexes");
        }
        // Engines name a computed column differently, so the names are always stated.
        let mut seen = FxHashSet::default();
        if relation.has_more_columns()
            || relation.columns.is_empty()
            || !relation.column_names().all(|name| !name.is_empty() && seen.insert(name))
        {
            return self.findings.refuse(item, Unsupported::new("not all of its columns have unique names"));
        }
        let (name, columns) =
            (job.names.object_sql(&relation.name), job.names.list_sql(relation.column_names()));
        let sql = format!("CREATE VIEW {name} ({columns}) AS\n{}{check_option}", query.sql);
        let mut fragments = vec![self.relation(relation, sql)];
        self.comment(item, &mut fragments);
        relation.columns.iter().for_each(|column| self.warn_lost_comment(Item::Column(relation, column)));
        self.add(&fragments);
    }
}
