//! The settings of tables and views, and changing a constraint in place.

use ddlplan_model::{
    CheckOption, Item, Name, Options, Pair, PartitionStrategy, Persistence, Relation, RelationBody,
    ReplicaIdentity, Table, Validity,
};
use ddlplan_render::{Clauses, Statements, Writer, deferral, list};

pub fn clauses(writer: &Writer<'_>, relation: &Relation) -> Clauses {
    let partitioning = relation.partitioning().map(|partitioning| {
        let strategy = match partitioning.strategy {
            PartitionStrategy::Range => "RANGE",
            PartitionStrategy::List => "LIST",
            PartitionStrategy::Hash => "HASH",
        };
        format!("PARTITION BY {strategy} ({})", writer.keys(&partitioning.keys))
    });
    let storage = &relation.storage;
    Clauses::default()
        .maybe(partitioning)
        .maybe(storage.method.as_ref().map(|method| format!("USING {}", writer.name(method))))
        .maybe((!storage.options.is_empty()).then(|| format!("WITH {}", writer.options(&storage.options))))
        .maybe(storage.tablespace.as_ref().map(|name| format!("TABLESPACE {}", writer.name(name))))
}

pub fn post_create_statements(writer: &Writer<'_>, relation: &Relation) -> Statements {
    let Some(table) = relation.table() else { return Vec::new() };
    let created = Table { persistence: table.persistence, ..Table::default() };
    alter_statements(writer, relation, table_actions(Pair::new(&created, table)))
}

pub fn alter(writer: &Writer<'_>, relations: Pair<&Relation>) -> Statements {
    let mut storage = relations.map(|relation| relation.storage.clone());
    let mut actions = Vec::new();
    match (&relations.old.body, &relations.new.body) {
        (RelationBody::View(old), RelationBody::View(new)) if old.query != new.query => {
            return vec![writer.view_definition("CREATE OR REPLACE", relations.new, new).end()];
        }
        (RelationBody::View(old), RelationBody::View(new)) => {
            for (view, storage) in [(old, &mut storage.old), (new, &mut storage.new)] {
                let value = view
                    .check_option
                    .map(|option| if option == CheckOption::Local { "local" } else { "cascaded" });
                value.into_iter().for_each(|value| storage.options.set("check_option".into(), value.into()));
            }
        }
        (RelationBody::Table(old), RelationBody::Table(new)) => actions = table_actions(Pair::new(old, new)),
        _ => {}
    }
    let storage = Pair::new(&storage.old, &storage.new);
    actions.extend(change_options(writer, storage.map(|storage| &storage.options)));
    actions.extend(change_tablespace(writer, storage.map(|storage| &storage.tablespace)));
    let method = writer.name(storage.new.method.as_deref().unwrap_or("heap"));
    actions.extend(storage.differs(|storage| &storage.method).then(|| format!("SET ACCESS METHOD {method}")));
    alter_statements(writer, relations.new, actions)
}

fn alter_statements(writer: &Writer<'_>, relation: &Relation, actions: Vec<String>) -> Statements {
    actions.into_iter().map(|action| format!("{} {action}", writer.alter_relation(relation))).collect()
}

fn table_actions(tables: Pair<&Table>) -> Vec<String> {
    let new = tables.new;
    let replica_identity = match new.replica_identity {
        ReplicaIdentity::Default => "REPLICA IDENTITY DEFAULT",
        ReplicaIdentity::Full => "REPLICA IDENTITY FULL",
        ReplicaIdentity::Nothing => "REPLICA IDENTITY NOTHING",
    };
    let actions = [
        (tables.differs(|table| table.persistence), set_persistence(new.persistence)),
        (
            tables.differs(|table| table.row_security.enabled),
            if new.row_security.enabled { "ENABLE ROW LEVEL SECURITY" } else { "DISABLE ROW LEVEL SECURITY" },
        ),
        (
            tables.differs(|table| table.row_security.forced),
            if new.row_security.forced { "FORCE ROW LEVEL SECURITY" } else { "NO FORCE ROW LEVEL SECURITY" },
        ),
        (tables.differs(|table| table.replica_identity), replica_identity),
    ];
    actions.into_iter().filter(|(differs, _)| *differs).map(|(_, action)| action.to_owned()).collect()
}

pub fn set_persistence(persistence: Persistence) -> &'static str {
    match persistence {
        Persistence::Logged => "SET LOGGED",
        Persistence::Unlogged => "SET UNLOGGED",
    }
}

/// Returns the `RESET` and `SET` actions that change storage options. The server lists options in the order in which
/// they were last set, so every option from the first difference onwards is set again.
pub fn change_options(writer: &Writer<'_>, options: Pair<&Options>) -> Vec<String> {
    if options.old == options.new {
        return Vec::new();
    }
    let (kept, removed): (Vec<_>, Vec<_>) =
        options.old.iter().partition(|(name, _)| options.new.get(name).is_some());
    let in_place = kept.iter().zip(options.new.iter()).take_while(|(old, new)| **old == *new).count();
    let mut set = Options::default();
    options.new.iter().skip(in_place).for_each(|(name, value)| set.set(name.clone(), value.clone()));
    let reset = (!removed.is_empty())
        .then(|| format!("RESET ({})", list(removed.iter().map(|(name, _)| writer.dotted(name)))));
    reset.into_iter().chain((!set.is_empty()).then(|| format!("SET {}", writer.options(&set)))).collect()
}

pub fn change_tablespace(writer: &Writer<'_>, tablespaces: Pair<&Option<Name>>) -> Option<String> {
    (tablespaces.old != tablespaces.new).then(|| {
        format!("SET TABLESPACE {}", writer.name(tablespaces.new.as_deref().unwrap_or("pg_default")))
    })
}

/// Validates a constraint, or changes when a foreign key is checked.
pub fn alter_constraint(writer: &Writer<'_>, change: Pair<Item<'_>>) -> Statements {
    let (Some(container), Some(name)) = (change.new.container(), change.new.part_name()) else {
        return Vec::new();
    };
    let (alter, name) = (format!("ALTER {}", writer.target(&container.target())), writer.name(name));
    let validate = format!("{alter} VALIDATE CONSTRAINT {name}");
    let Pair { old: Item::ForeignKey(_, old), new: Item::ForeignKey(_, new) } = change else {
        return vec![validate];
    };
    let keys = Pair::new(&old.definition, &new.definition);
    let timing = deferral(keys.new.deferral).unwrap_or("NOT DEFERRABLE");
    let retimed =
        keys.differs(|key| key.deferral).then(|| format!("{alter} ALTER CONSTRAINT {name} {timing}"));
    retimed
        .into_iter()
        .chain(keys.differs(|key| key.validity == Validity::Valid).then_some(validate))
        .collect()
}
