//! Partitions, and tables that inherit from others.

use ddlplan_model::{
    BoundValue, Column, Item, Lineage, ObjectId, Pair, Part, PartitionBound, QualifiedName, Relation, Schema,
};
use ddlplan_render::{Parts, Statements, Writer, block, list};

use super::{index, relation};

fn bound(bound: &PartitionBound) -> String {
    let values = |values: &[BoundValue]| {
        list(values.iter().map(|value| match value {
            BoundValue::Min => "MINVALUE",
            BoundValue::Max => "MAXVALUE",
            BoundValue::Value(expression) => expression.text(),
        }))
    };
    match bound {
        PartitionBound::Default => "DEFAULT".to_owned(),
        PartitionBound::List(members) => format!("FOR VALUES IN ({})", values(members)),
        PartitionBound::Range { from, to } => {
            format!("FOR VALUES FROM ({}) TO ({})", values(from), values(to))
        }
        PartitionBound::Hash { modulus, remainder } => {
            format!("FOR VALUES WITH (MODULUS {modulus}, REMAINDER {remainder})")
        }
    }
}

fn parent_column<'s>(writer: &Writer<'s>, table: &'s Relation, column: &Column) -> Option<&'s Column> {
    writer.schemas.new.parent_column(table, &column.name)
}

/// Creates a table that has parents.
pub fn create<'a>(writer: &Writer<'_>, table: &'a Relation, parts: &mut Parts<'a>) -> Statements {
    parts.take(&ObjectId::part(&table.name, Part::Parents, &Default::default()));
    let (opening, clauses) = (writer.table_opening(table), relation::clauses(writer, table));
    let statement = match table.lineage() {
        Some(lineage @ Lineage::PartitionOf(..)) if !matches_parent(writer, table) => {
            return create_and_attach(writer, table, lineage, parts);
        }
        Some(Lineage::PartitionOf(parent, values)) => {
            parts.take_where(|part| matches!(part, Item::Index(_, index) if index.attached));
            opening.then(format!("PARTITION OF {}\n    {}", writer.qualified(parent), bound(values)))
        }
        _ => {
            let is_local = |part: Item<'_>| match part {
                Item::Column(_, column) => *column.local || parent_column(writer, table, column).is_none(),
                _ => true,
            };
            let parents = list(table.parents().iter().map(|parent| writer.qualified(parent)));
            opening.then(block(&writer.table_elements(parts, is_local))).then(format!("INHERITS ({parents})"))
        }
    };
    [statement.then(clauses).end()].into_iter().chain(skip_inherited(writer, table, parts)).collect()
}

/// Returns whether `PARTITION OF` would give the partition the desired columns and indexes.
fn matches_parent(writer: &Writer<'_>, table: &Relation) -> bool {
    let is_same_as_parent = |column: &Column| {
        parent_column(writer, table, column).is_some_and(|parent| {
            parent.generated == column.generated
                && (parent.not_null.is_none() || parent.not_null == column.not_null)
        })
    };
    table.columns.iter().all(is_same_as_parent)
        && table
            .indexes
            .iter()
            .filter(|child_index| child_index.attached)
            .all(|child_index| index::is_implied(writer, table, child_index))
}

/// Removes from `parts` whatever the table inherits. Returns statements that drop unwanted inherited defaults.
fn skip_inherited<'a>(writer: &Writer<'_>, table: &'a Relation, parts: &mut Parts<'a>) -> Statements {
    parts.take_where(|part| match part {
        Item::Column(_, column) => parent_column(writer, table, column).is_some(),
        Item::NotNull(_, column, _) => {
            parent_column(writer, table, column).is_some_and(|parent| parent.not_null.is_some())
        }
        Item::Default(_, column, _) => {
            parent_column(writer, table, column).is_some_and(|parent| parent.default == column.default)
        }
        _ => false,
    });
    let unwanted = |column: &&Column| {
        column.default.is_none()
            && parent_column(writer, table, column).is_some_and(|parent| parent.default.is_some())
    };
    table
        .columns
        .iter()
        .filter(unwanted)
        .map(|column| format!("{} DROP DEFAULT", writer.alter_column(table, column)))
        .collect()
}

/// Creates a partition as a plain table and then attaches it. `ATTACH PARTITION` uses the first index that matches each
/// of the parent's, so the partition's other indexes are created afterwards.
fn create_and_attach<'a>(
    writer: &Writer<'_>,
    table: &'a Relation,
    lineage: &Lineage,
    parts: &mut Parts<'a>,
) -> Statements {
    let comes_first = |part: Item<'_>| match part {
        Item::Index(_, index) => index.attached,
        other => !matches!(other, Item::ForeignKey(..)),
    };
    let elements = writer.table_elements(parts, comes_first);
    let mut statements =
        vec![writer.table_opening(table).then(block(&elements)).then(relation::clauses(writer, table)).end()];
    for part in parts.take_where(|part| matches!(part, Item::Index(_, index) if index.attached)) {
        if let Item::Index(_, child_index) = part {
            statements.push(writer.add_index(table, child_index, &writer.qualified(&table.name)));
        }
    }
    statements.extend(attach_to_parents(writer, table, lineage));
    statements
}

/// Attaches an existing table to its parents, after adding their check constraints as the server requires.
pub fn attach_to_parents(writer: &Writer<'_>, table: &Relation, lineage: &Lineage) -> Statements {
    let (alter, mut seen) = (writer.alter_relation(table), Vec::new());
    let mut statements = Vec::new();
    for check in writer.schemas.new.inherited_checks(table) {
        if !seen.contains(&&check.name) {
            seen.push(&check.name);
            statements.extend(
                writer
                    .constraint(Item::Check(table, check))
                    .map(|constraint| format!("{alter} ADD {constraint}")),
            );
        }
    }
    match lineage {
        Lineage::PartitionOf(parent, values) => statements.push(format!(
            "ALTER TABLE {} ATTACH PARTITION {}\n    {}",
            writer.qualified(parent),
            writer.qualified(&table.name),
            bound(values)
        )),
        Lineage::Inherits(parents) => statements
            .extend(parents.iter().map(|parent| format!("{alter} INHERIT {}", writer.qualified(parent)))),
    }
    statements
}

pub fn detach(writer: &Writer<'_>, table: &QualifiedName, lineage: &Lineage) -> Statements {
    let table = writer.qualified(table);
    match lineage {
        Lineage::PartitionOf(parent, _) => {
            vec![format!("ALTER TABLE {} DETACH PARTITION {table}", writer.qualified(parent))]
        }
        Lineage::Inherits(parents) => parents
            .iter()
            .map(|parent| format!("ALTER TABLE {table} NO INHERIT {}", writer.qualified(parent)))
            .collect(),
    }
}

/// Returns the statements to run before dropping a table. A partition that foreign keys reference must be detached
/// first, which checks that no row references it.
pub fn before_drop(writer: &Writer<'_>, table: &Relation) -> Statements {
    let Pair { old, new } = writer.schemas;
    let is_referenced = |schema: &Schema| !schema.foreign_keys_via_ancestors(table).is_empty();
    let lineage = table.lineage().filter(|_| is_referenced(old) || is_referenced(new));
    lineage.map(|lineage| detach(writer, &table.name, lineage)).unwrap_or_default()
}
