//! Indexes: their storage, their settings, and their child indexes on partitions.

use ddlplan_model::{Index, IndexSettings, Item, Kind, Pair, Relation, ReplicaIdentity, Target};
use ddlplan_render::{Clauses, Statements, Writer};

use super::relation::{change_options, change_tablespace};
use crate::postgres::naming;

pub fn clauses(writer: &Writer<'_>, index: &Index) -> Clauses {
    let Index { definition, settings, .. } = index;
    let is_constraint = definition.kind.is_constraint();
    let tablespace = if is_constraint { "USING INDEX TABLESPACE" } else { "TABLESPACE" };
    Clauses::default()
        .maybe(
            (!definition.include.is_empty())
                .then(|| format!("INCLUDE ({})", writer.names(&definition.include))),
        )
        .when(!definition.nulls_distinct && !is_constraint, "NULLS NOT DISTINCT")
        .maybe((!settings.options.is_empty()).then(|| format!("WITH {}", writer.options(&settings.options))))
        .maybe(settings.tablespace.as_ref().map(|name| format!("{tablespace} {}", writer.name(name))))
}

fn target(table: &Relation, index: &Index) -> Target {
    Target { kind: Kind::Index, id: Item::Index(table, index).id() }
}

pub fn post_create_statements(writer: &Writer<'_>, table: &Relation, index: &Index) -> Statements {
    alter(writer, table, index, &index.settings.inherited())
}

pub fn alter(writer: &Writer<'_>, table: &Relation, index: &Index, old: &IndexSettings) -> Statements {
    let (settings, new) = (Pair::new(old, &index.settings), &index.settings);
    if old == new {
        return Vec::new();
    }
    let mut actions = change_options(writer, settings.map(|settings| &settings.options));
    actions.extend(change_tablespace(writer, settings.map(|settings| &settings.tablespace)));
    let reset =
        old.statistics.iter().filter(|(position, _)| new.statistics.iter().all(|(kept, _)| kept != position));
    let targets = reset
        .map(|(position, _)| (*position, -1))
        .chain(new.statistics.iter().copied().filter(|set| !old.statistics.contains(set)));
    actions
        .extend(targets.map(|(position, target)| format!("ALTER COLUMN {position} SET STATISTICS {target}")));

    let (target, alter_table, name) =
        (target(table, index), writer.alter_relation(table), writer.name(&index.name));
    let mut statements: Statements =
        actions.into_iter().map(|action| format!("ALTER {} {action}", writer.target(&target))).collect();
    statements.extend((new.clustered && !old.clustered).then(|| format!("{alter_table} CLUSTER ON {name}")));
    statements.extend(
        (new.replica_identity && !old.replica_identity)
            .then(|| format!("{alter_table} REPLICA IDENTITY USING INDEX {name}")),
    );
    statements.extend(
        (old.clustered && table.indexes.iter().all(|other| !other.settings.clustered))
            .then(|| format!("{alter_table} SET WITHOUT CLUSTER")),
    );
    statements.extend(old.replica_identity.then(|| default_identity(writer, table)).flatten());
    statements.extend(
        settings
            .differs(|settings| &settings.index_comment)
            .then(|| writer.comment(&target, new.index_comment.as_deref())),
    );
    statements
}

/// Returns the statements to run before dropping an index. Dropping the replica identity index would leave the table
/// without a replica identity, so they restore the default one.
pub fn before_drop(writer: &Writer<'_>, table: &Relation, index: &Index) -> Statements {
    let wanted = writer.schemas.new.relation(&table.name).filter(|_| index.settings.replica_identity);
    wanted.and_then(|wanted| default_identity(writer, wanted)).into_iter().collect()
}

fn default_identity(writer: &Writer<'_>, table: &Relation) -> Option<String> {
    let is_default = table.table()?.replica_identity == ReplicaIdentity::Default
        && table.indexes.iter().all(|index| !index.settings.replica_identity);
    is_default.then(|| format!("{} REPLICA IDENTITY DEFAULT", writer.alter_relation(table)))
}

/// Returns whether the server would create exactly this child index on `partition` automatically.
pub fn is_implied(writer: &Writer<'_>, partition: &Relation, child_index: &Index) -> bool {
    let inherits = |parent_index| match parent_index {
        Item::Index(_, parent_index) => parent_index.settings.inherited() == child_index.settings.inherited(),
        _ => false,
    };
    child_index.name == naming::first_choice_for_index(&partition.name.name, &child_index.definition)
        && writer.schemas.new.parent_index(partition, child_index).is_some_and(inherits)
        && partition.indexes.iter().filter(|other| other.definition == child_index.definition).count() == 1
}

/// Creates an index on a partitioned table. One statement is enough if the server would create the desired child
/// indexes. Otherwise each index is created separately and then attached.
pub fn create_partitioned(
    writer: &Writer<'_>,
    table: &Relation,
    index: &Index,
    cascaded: &[Item<'_>],
) -> Statements {
    let Pair { old, new } = writer.schemas;
    let is_existing = |partition: &&Relation| {
        old.relation(&partition.name).is_some_and(|before| before.lineage().is_some())
    };
    let partitions = new.descendants(&table.name).into_iter().filter(is_existing).count();
    let child_indexes: Vec<_> = cascaded
        .iter()
        .filter_map(|item| {
            if let Item::Index(partition, child_index) = item {
                Some((*partition, *child_index))
            } else {
                None
            }
        })
        .collect();
    if child_indexes.len() == partitions
        && child_indexes.iter().all(|(partition, child_index)| is_implied(writer, partition, child_index))
    {
        return vec![writer.add_index(table, index, &writer.qualified(&table.name))];
    }
    let create_on_only = |(table, index): (&Relation, &Index)| {
        writer.add_index(table, index, &format!("ONLY {}", writer.qualified(&table.name)))
    };
    let attachments = cascaded.iter().filter_map(|item| {
        if let Item::IndexAttachment(partition, child_index) = item {
            attach(writer, partition, child_index)
        } else {
            None
        }
    });
    [(table, index)].into_iter().chain(child_indexes).map(create_on_only).chain(attachments).collect()
}

pub fn attach(writer: &Writer<'_>, partition: &Relation, child_index: &Index) -> Option<String> {
    let Item::Index(table, parent_index) = writer.schemas.new.parent_index(partition, child_index)? else {
        return None;
    };
    let child_index = writer.qualified(&partition.name.sibling(child_index.name.clone()));
    Some(format!("ALTER {} ATTACH PARTITION {child_index}", writer.target(&target(table, parent_index))))
}
