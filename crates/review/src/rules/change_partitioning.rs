//! Rows have to fit partitions that they did not have to fit before.

use ddlplan_model::{BoundValue, Item, Key, Lineage, Pair, PartitionBound, Relation, Step};

use super::{Category, Check, Clearance, Finding, Rule};
use crate::Level;
use crate::change::{Change, Edit};
use crate::rows::Rows;

pub const RULE: Rule = Rule {
    name: "change-partitioning",
    category: Category::MayFail,
    level: Level::Warn,
    why: "No row is discarded, so one that has no place stops the migration.",
    safer: "Move or delete the rows that the query finds, or keep a partition that takes all the rest.",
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
            carved_out(change, partition)
        }
        _ => None,
    };
    finding.into_iter().collect()
}

fn repartitioned(rows: Rows<'_, '_>) -> Option<Finding> {
    let (table, plan) = (rows.tables.new, rows.plan);
    let fault = match (table.scheme(), table.partitioning()) {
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
            let homes =
                bounds.into_iter().map(|bound| within(rows, table, bound)).collect::<Option<Vec<_>>>();
            homes.map(|homes| {
                if homes.is_empty() {
                    "true".to_owned()
                } else {
                    format!("({}) IS NOT TRUE", homes.join(" OR "))
                }
            })
        }
        _ => return None,
    };
    Some(found(rows, table, table, format!("this fails if a row of {} fits no partition", table.name), fault))
}

fn attached(rows: Rows<'_, '_>) -> Option<Finding> {
    let (partition, bound) = (rows.tables.new, bound_of(rows.tables.new)?);
    let parent = rows.plan.schemas.new.parents(partition).next()?;
    let fault = within(rows, parent, bound).map(|inside| format!("({inside}) IS NOT TRUE"));
    Some(found(
        rows,
        partition,
        parent,
        format!("this fails if a row of {} is outside its bounds", partition.name),
        fault,
    ))
}

/// A new partition cannot take rows from the default one.
fn carved_out<'a>(change: &Change<'_, 'a>, partition: &'a Relation) -> Option<Finding> {
    let (Pair { old, new }, bound) = (change.plan.schemas, bound_of(partition)?);
    let parent = new.parents(partition).next()?;
    let default =
        old.children(&parent.name).find(|child| bound_of(child) == Some(&PartitionBound::Default))?;
    let rows = change.plan.rows(Pair::new(default, new.relation(&default.name)?));
    let message = format!("this fails if {} holds rows that belong in {}", default.name, partition.name);
    Some(found(rows, partition, parent, message, within(rows, parent, bound)))
}

fn found(
    rows: Rows<'_, '_>,
    subject: &Relation,
    parent: &Relation,
    message: String,
    fault: Option<String>,
) -> Finding {
    let query = fault.and_then(|fault| rows.new_where(&Item::Relation(parent).own_columns(), &fault));
    Finding::new(Item::Relation(subject).target(), message).found_by(query)
}

fn bound_of(table: &Relation) -> Option<&PartitionBound> {
    if let Lineage::PartitionOf(_, bound) = table.lineage()? { Some(bound) } else { None }
}

fn keys(rows: Rows<'_, '_>, keys: &[Key]) -> Option<String> {
    Some(keys.iter().map(|key| rows.plan.key(key)).collect::<Option<Vec<_>>>()?.join(", "))
}

/// The condition on a row of `parent` that a list or a range stands for.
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
