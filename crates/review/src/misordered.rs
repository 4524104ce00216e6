//! Finds the bodies that rely on the declared order of a table's columns when the database stores them in another.

use ddlplan_model::{Item, Name, ObjectId, Pair, QualifiedName, Relation, Schema, Step};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Risks;

/// A body that pairs values with the columns of `table` by position.
pub(crate) struct Misordered<'a> {
    pub user: Item<'a>,
    pub table: &'a Relation,
    /// The first column that is stored later than it is declared.
    pub column: &'a Name,
}

/// Returns the affected bodies, keyed by the item that causes the problem: the body if it changes, otherwise a new
/// column.
pub(crate) fn misordered<'a>(
    steps: &[Step<'a>],
    schemas: Pair<&'a Schema>,
    risks: &dyn Risks,
) -> FxHashMap<ObjectId, Vec<Misordered<'a>>> {
    let mut found: FxHashMap<_, Vec<_>> = FxHashMap::default();
    let changed = schemas.new.differing_objects(schemas.old);
    let changed =
        changed.filter_map(|(_, new, old)| Some(Pair::new(old?.item().relation()?, new.item().relation()?)));
    let changed: Vec<_> =
        changed.filter(|tables| tables.old.table().is_some() && tables.new.table().is_some()).collect();
    if changed.is_empty() {
        return found;
    }
    let written: FxHashSet<_> = steps.iter().flat_map(written_items).map(Item::id).collect();
    let is_added = |table: &Relation, name: &Name| written.contains(&ObjectId::column(&table.name, name));
    let misplaced = |tables: Pair<&'a Relation>| {
        let declared: FxHashSet<_> = tables.new.column_names().collect();
        let kept =
            tables.old.column_names().filter(|name| declared.contains(name) && !is_added(tables.new, name));
        let stored = kept.chain(tables.new.column_names().filter(|name| is_added(tables.new, name)));
        let (column, _) =
            tables.new.column_names().zip(stored).find(|(declared, stored)| declared != stored)?;
        Some((&tables.new.name, (tables.new, column)))
    };
    let tables: FxHashMap<&QualifiedName, _> = changed.into_iter().filter_map(misplaced).collect();
    if tables.is_empty() {
        return found;
    }
    for (_, object) in schemas.new.objects() {
        object.item().walk(&mut |user| {
            for name in risks.tables_used_by_position(user, schemas.new) {
                let Some(&(table, column)) = tables.get(&name) else { continue };
                let added = || table.column_names().find(|name| is_added(table, name));
                let cause = Some(user.id()).filter(|id| written.contains(id));
                if let Some(cause) = cause.or_else(|| Some(ObjectId::column(&name, added()?))) {
                    found.entry(cause).or_default().push(Misordered { user, table, column });
                }
            }
        });
    }
    found
}

/// Returns the items that a step creates, or whose bodies it replaces.
pub(crate) fn written_items<'a>(step: &Step<'a>) -> Vec<Item<'a>> {
    match step {
        Step::Create(bundle) => bundle.items().chain(bundle.cascaded.iter().copied()).collect(),
        Step::Alter(pair) if matches!(pair.new, Item::Routine(_) | Item::Relation(_)) => vec![pair.new],
        _ => Vec::new(),
    }
}
