//! A schema that is in the target's dialect already keeps all that it has, and only gains accessories.

use ddlplan_model::{Diagnostic, Item, Schema};
use ddlplan_read::Reading;

use crate::Request;
use crate::job::Job;
use crate::selection::Fate;
use crate::write::Writer;

/// `None` if the schema needs no change. The source and the target of `request` are the same.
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
    for original in schema.relations().filter(|table| job.carries(Item::Relation(table))) {
        for column in original.columns.iter().filter(|own| lacks_identity && own.traits().numbering.is_some())
        {
            let Some(counter) = &job.behaviours.of_column(original, column).counter else { continue };
            let pieces = writer.sequence_and_trigger(original, column, counter);
            let pieces = writer.findings.settle(Item::Column(original, column), pieces).unwrap_or_default();
            writer.add(&pieces);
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

/// Takes out what is excluded or supplied, and says whether there was any.
fn leave_out(job: &Job<'_>, writer: &mut Writer<'_>, schema: &mut Schema) -> bool {
    let mut is_reduced = false;
    for item in job.schema.objects().flat_map(|(_, object)| object.item().flatten()) {
        if job.fate(item) != Fate::Carried {
            schema.remove(&item.id());
            is_reduced = true;
        } else if std::iter::successors(item.container(), |own| own.container()).all(|own| job.carries(own)) {
            writer.findings.settle(item, job.expect_needs_met(item));
        }
    }
    is_reduced
}
