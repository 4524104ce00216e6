//! Existing rows must satisfy new partition bounds.

use ddlplan_model::{BoundValue, Item, Key, Lineage, Pair, PartitionBound, Relation, Step};

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::{Change, Edit};
use crate::rows::Rows;

pub const RULE: Rule = Rule {
    name: "change-partitioning",
    category: Category::MayFail,
    level: Level::Warn,
    why: "No row is discarded, so one that belongs in no partition stops the migration.",
    safer: "Move or delete the rows that the query finds, or keep a catch-all partition.",
    clearance: Clearance::Allowance,
    check: Check::Change(check),
};

fn check<'a>(change: &Change<'_, 'a>) -> Vec<Finding> {
    let finding = match (change.table(), change.step, change.edits.first()) {
        (Some(tables), ..) => repartitioned(change.plan.rows(tables)),
        (_, _, Some(Edit { tables, items: Pair { new: Some(Item::Parents(..)), .. } })) => {
            attached(change.plan.rows(*tables))
        }
        (_, Step::Create(bundle), _) if let Item::Relation(partition) = bundle.head => {
            overlaps_default(change, partition)
        }
        _ => None,
    };
    finding.into_iter().collect()
}

fn repartitioned(rows: Rows<'_, '_>) -> Option<Finding> {
    let (table, plan) = (rows.tables.new, rows.plan);
    let violation = match (table.scheme(), table.partitioning()) {
        (Some(scheme), _) => {
            let keys = keys(rows, &scheme.split.keys).unwrap_or_default();
            Some(plan.risks.no_partition_condition(&keys, rows.tables.old.scheme(), scheme)?)
        }
        (_, Some(_)) if rows.tables.old.name != table.name => {
            let bounds: Vec<_> = plan.schemas.new.children(&table.name).filter_map(bound_of).collect();
            if bounds
                .iter()
                .any(|bound| matches!(bound, PartitionBound::Default | PartitionBound::Hash { .. }))
            {
                return None;
            }
            let conditions =
                bounds.into_iter().map(|bound| within(rows, table, bound)).collect::<Option<Vec<_>>>();
            conditions.map(|conditions| {
                if conditions.is_empty() {
                    "true".to_owned()
                } else {
                    format!("({}) IS NOT TRUE", conditions.join(" OR "))
                }
            })
        }
        _ => return None,
    };
    Some(new_finding(
        rows,
        table,
        table,
        format!("this fails if a row of {} fits no partition", table.name),
        violation,
    ))
}

fn attached(rows: Rows<'_, '_>) -> Option<Finding> {
    let (partition, bound) = (rows.tables.new, bound_of(rows.tables.new)?);
    let parent = rows.plan.schemas.new.parents(partition).next()?;
    let violation = within(rows, parent, bound).map(|inside| format!("({inside}) IS NOT TRUE"));
    Some(new_finding(
        rows,
        partition,
        parent,
        format!("this fails if a row of {} is outside its bounds", partition.name),
        violation,
    ))
}

/// Checks a new partition, which cannot be created while the default partition holds rows that belong in it.
fn overlaps_default<'a>(change: &Change<'_, 'a>, partition: &'a Relation) -> Option<Finding> {
    let (Pair { old, new }, bound) = (change.plan.schemas, bound_of(partition)?);
    let parent = new.parents(partition).next()?;
    let default =
        old.children(&parent.name).find(|child| bound_of(child) == Some(&PartitionBound::Default))?;
    let rows = change.plan.rows(Pair::new(default, new.relation(&default.name)?));
    let message = format!("this fails if {} holds rows that belong in {}", default.name, partition.name);
    Some(new_finding(rows, partition, parent, message, within(rows, parent, bound)))
}

fn new_finding(
    rows: Rows<'_, '_>,
    subject: &Relation,
    parent: &Relation,
    message: String,
    violation: Option<String>,
) -> Finding {
    let query = violation
        .and_then(|violation| rows.select_by_new_names(&Item::Relation(parent).own_columns(), &violation));
    Finding::new(Item::Relation(subject).target(), message).with_query(query)
}

fn bound_of(table: &Relation) -> Option<&PartitionBound> {
    if let Lineage::PartitionOf(_, bound) = table.lineage()? { Some(bound) } else { None }
}

fn keys(rows: Rows<'_, '_>, keys: &[Key]) -> Option<String> {
    Some(keys.iter().map(|key| rows.plan.key(key)).collect::<Option<Vec<_>>>()?.join(", "))
}

/// Returns a SQL condition that is true for the rows of `parent` within a list or range bound.
fn within(rows: Rows<'_, '_>, parent: &Relation, bound: &PartitionBound) -> Option<String> {
    let keys = keys(rows, &parent.partitioning()?.keys)?;
    let texts = |values: &[BoundValue]| {
        let text = |value: &BoundValue| {
            if let BoundValue::Value(value) = value { rows.plan.text(value).map(str::to_owned) } else { None }
        };
        values.iter().map(text).collect::<Option<Vec<_>>>()
    };
    let limit = |operator: &str, values: &[BoundValue]| match values.first()? {
        BoundValue::Min | BoundValue::Max => Some(format!("({keys}) IS NOT NULL")),
        BoundValue::Value(_) => Some(format!("({keys}) {operator} ({})", texts(values)?.join(", "))),
    };
    match bound {
        PartitionBound::List(values) => {
            let values = texts(values)?;
            let takes_null = values.iter().any(|value| value.eq_ignore_ascii_case("null"));
            let or_null = if takes_null { format!(" OR {keys} IS NULL") } else { String::new() };
            Some(format!("{keys} IN ({}){or_null}", values.join(", ")))
        }
        PartitionBound::Range { from, to } => Some(format!("{} AND {}", limit(">=", from)?, limit("<", to)?)),
        PartitionBound::Default | PartitionBound::Hash { .. } => None,
    }
}
