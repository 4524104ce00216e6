//! Diagrams of tables and the foreign keys between them.

mod dot;
mod mermaid;

use std::collections::{BTreeMap, BTreeSet};

use ddlplan_model::{Column, ForeignKey, IndexKind, Item, Pair, QualifiedName, Relation, Schema};

/// Larger diagrams are unreadable, and code hosts refuse to draw them.
const MAX_CHANGE_DIAGRAM_TABLES: usize = 30;

pub struct Diagram<'a> {
    nodes: BTreeMap<&'a QualifiedName, Node<'a>>,
    /// The number of tables that were left out because of the size limit.
    pub omitted: usize,
}

#[derive(Clone, Copy)]
struct Node<'a> {
    table: &'a Relation,
    role: Role<'a>,
}

#[derive(Clone, Copy)]
enum Role<'a> {
    Plain,
    Added,
    Dropped,
    /// The table has changed. The value is its old version.
    Changed(&'a Relation),
    /// An unchanged, related table. Only its key columns are shown.
    Neighbour,
}

struct Row<'a> {
    column: &'a Column,
    keys: Vec<&'static str>,
    note: Option<&'static str>,
}

struct Link<'a> {
    child: &'a Relation,
    key: &'a ForeignKey,
    is_required: bool,
    is_one_to_one: bool,
}

impl<'a> Diagram<'a> {
    /// Returns a diagram of all tables except partitions.
    pub fn of(schema: &'a Schema) -> Self {
        let tables = schema.relations().filter(|table| is_drawn(table));
        Self {
            nodes: tables.map(|table| (&table.name, Node { table, role: Role::Plain })).collect(),
            omitted: 0,
        }
    }

    /// Returns a diagram of the `changed` tables and the tables that a foreign key links them to.
    pub fn around(changed: &[Pair<Option<&'a Relation>>], new: &'a Schema) -> Self {
        let mut nodes: Vec<_> = changed
            .iter()
            .filter_map(|versions| {
                let (table, role) = match *versions {
                    Pair { old: Some(old), new: Some(new) } => (new, Role::Changed(old)),
                    Pair { old: None, new } => (new?, Role::Added),
                    Pair { old, new: None } => (old?, Role::Dropped),
                };
                is_drawn(table).then_some(Node { table, role })
            })
            .collect();
        let neighbours: Vec<_> = nodes
            .iter()
            .flat_map(|Node { table, .. }| {
                let parents = table.foreign_keys.iter().filter_map(|key| new.relation(&key.definition.table));
                let users = new.users_of_name(&table.name).filter_map(|user| user.item().relation());
                parents.chain(
                    users.filter(|user| {
                        user.foreign_keys.iter().any(|key| key.definition.table == table.name)
                    }),
                )
            })
            .collect();
        nodes.extend(neighbours.into_iter().map(|table| Node { table, role: Role::Neighbour }));

        let mut seen = BTreeSet::new();
        nodes.retain(|node| seen.insert(&node.table.name));
        let omitted = nodes.len().saturating_sub(MAX_CHANGE_DIAGRAM_TABLES);
        Self {
            nodes: nodes
                .into_iter()
                .take(MAX_CHANGE_DIAGRAM_TABLES)
                .map(|node| (&node.table.name, node))
                .collect(),
            omitted,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    /// Returns a generated identifier for each table. Unlike table names, these cannot be keywords or collide.
    fn ids(&self) -> BTreeMap<&'a QualifiedName, String> {
        self.nodes.keys().zip(1..).map(|(name, number)| (*name, format!("t{number}"))).collect()
    }

    fn links(&self) -> impl Iterator<Item = Link<'a>> {
        let keys = self
            .nodes
            .values()
            .flat_map(|node| node.table.foreign_keys.iter().map(|key| (node.table, &key.definition)));
        keys.filter(|(_, key)| self.nodes.contains_key(&key.table)).map(|(child, key)| Link {
            child,
            key,
            is_required: key
                .columns
                .iter()
                .all(|name| child.column(name).is_some_and(|column| column.not_null.is_some())),
            is_one_to_one: child.indexes.iter().any(|index| index.definition.is_key_for(&key.columns)),
        })
    }
}

fn is_drawn(table: &Relation) -> bool {
    table.table().is_some() && !table.is_partition()
}

impl<'a> Node<'a> {
    fn title(self) -> String {
        let note = match self.role {
            Role::Added => " (added)",
            Role::Dropped => " (dropped)",
            Role::Changed(_) => " (changed)",
            Role::Plain | Role::Neighbour => "",
        };
        format!("{}{note}", self.table.name)
    }

    fn rows(self) -> Vec<Row<'a>> {
        let Self { table, role } = self;
        let old = if let Role::Changed(old) = role { Some(old) } else { None };
        let former = |column: &'a Column| {
            let mut names =
                [&column.name].into_iter().chain(column.meta.former_names.iter().map(|name| &name.name));
            names.find_map(|name| old?.column(name))
        };
        let note = |column: &'a Column| match (old?, former(column)) {
            (_, None) => Some("added"),
            (_, Some(before)) if before.name != column.name => Some("renamed"),
            (old, Some(before)) => {
                let is_same = Item::Column(old, before).same_definition(Item::Column(table, column))
                    && (before.not_null.is_some(), &before.default)
                        == (column.not_null.is_some(), &column.default);
                (!is_same).then_some("changed")
            }
        };
        let mut rows: Vec<_> = table
            .columns
            .iter()
            .map(|column| Row { column, keys: keys(table, column), note: note(column) })
            .collect();
        let kept: BTreeSet<_> = table.columns.iter().filter_map(former).map(|column| &column.name).collect();
        let dropped =
            old.into_iter().flat_map(|old| &old.columns).filter(|column| !kept.contains(&column.name));
        rows.extend(dropped.map(|column| Row { column, keys: Vec::new(), note: Some("dropped") }));
        rows.retain(|row| !matches!(role, Role::Neighbour) || !row.keys.is_empty());
        rows
    }
}

fn keys(table: &Relation, column: &Column) -> Vec<&'static str> {
    let only_column = std::slice::from_ref(&column.name);
    let marks = [
        (
            "PK",
            table.primary_key().is_some_and(|key| key.definition.columns().any(|name| *name == column.name)),
        ),
        ("FK", table.foreign_keys.iter().any(|key| key.definition.columns.contains(&column.name))),
        (
            "UK",
            table.indexes.iter().any(|index| {
                index.definition.kind != IndexKind::PrimaryKey && index.definition.is_key_for(only_column)
            }),
        ),
    ];
    marks.into_iter().filter_map(|(mark, applies)| applies.then_some(mark)).collect()
}

impl Link<'_> {
    fn label(&self) -> String {
        self.key.columns.iter().map(|name| name.as_str()).collect::<Vec<_>>().join(", ")
    }
}
