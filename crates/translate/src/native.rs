//! Adds supporting objects to a schema that is already in the target's dialect, without translating the rest.

use ddlplan_model::{Diagnostic, Item, Schema};
use ddlplan_read::Reading;

use crate::Request;
use crate::job::Job;
use crate::selection::Treatment;
use crate::write::Writer;

/// Returns the completed schema, or `None` if it needs no change. The source and target of `request` are the same.
pub fn complete(request: Request<'_>) -> Result<Option<Reading>, Vec<Diagnostic>> {
    let Request { schema, options, own, target, .. } = request;
    let declares_numbering = || {
        schema.relations().flat_map(|table| &table.columns).any(|column| column.traits().numbering.is_some())
    };
    let lacks_identity = target.portable().numbering.clause.given().is_none() && declares_numbering();
    if !lacks_identity && !options.index_foreign_keys && options.exclusions.is_empty() && own.is_empty() {
        return Ok(None);
    }

    let job = Job::new(Request { source: target, ..request });
    let (mut writer, mut start) = (Writer::new(&job), schema.clone());
    let is_reduced = leave_out(&job, &mut writer, &mut start);
    for original in schema.relations().filter(|table| job.translates(Item::Relation(table))) {
        for column in
            original.columns.iter().filter(|column| lacks_identity && column.traits().numbering.is_some())
        {
            let Some(counter) = &job.behaviours.of_column(original, column).counter else { continue };
            let fragments = writer.sequence_and_trigger(original, column, counter);
            let fragments =
                writer.findings.ok_or_report(Item::Column(original, column), fragments).unwrap_or_default();
            writer.add(&fragments);
            start.edit_relation(&original.name, |table| {
                table
                    .column_mut(&column.name)
                    .map(|column| column.edit_traits(|traits| traits.numbering = None))
            });
        }
        let indexes = start.relation(&original.name).map(|table| writer.foreign_key_indexes(table));
        writer.add(&indexes.unwrap_or_default());
    }
    if !is_reduced && !lacks_identity && !writer.has_statements() && own.is_empty() {
        return Ok(None);
    }
    writer.read_onto(&start).map(Some)
}

/// Removes the items that are excluded or replaced by the user's SQL. Returns whether there were any.
fn leave_out(job: &Job<'_>, writer: &mut Writer<'_>, schema: &mut Schema) -> bool {
    let mut is_reduced = false;
    for item in job.schema.objects().flat_map(|(_, object)| object.item().flatten()) {
        if job.treatment(item) != Treatment::Translated {
            schema.remove(&item.id());
            is_reduced = true;
        } else if std::iter::successors(item.container(), |container| container.container())
            .all(|container| job.translates(container))
        {
            writer.findings.ok_or_report(item, job.check_dependencies(item));
        }
    }
    is_reduced
}
