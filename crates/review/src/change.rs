//! Describes a step to the rules in the same way whether the engine alters a table or rebuilds it.

use std::borrow::Cow;

use ddlplan_model::{
    Bundle, Case, Column, Conversion, DataType, ForeignKey, Index, IndexKind, Item, KeyValue, Kind, Lineage,
    Name, ObjectId, Pair, QualifiedName, Relation, Schema, Step, Target,
};
use indexmap::IndexMap;

use crate::Assessor;
use crate::rules::Finding;

pub(crate) struct Change<'c, 'a> {
    pub plan: &'c Assessor<'a>,
    pub step: &'c Step<'a>,
    /// The items whose contents are lost.
    pub lost: Vec<Item<'a>>,
    pub edits: Vec<Edit<'a>>,
}

/// A change to a table that is in both schemas, or the addition, removal or change of one of its parts.
#[derive(Clone, Copy)]
pub(crate) struct Edit<'a> {
    pub tables: Pair<&'a Relation>,
    pub items: Pair<Option<Item<'a>>>,
}

/// A column whose stored values are converted.
pub(crate) struct TypeChange<'a> {
    pub tables: Pair<&'a Relation>,
    /// The old and new columns, with their [effective types](crate::Risks::effective_type).
    pub columns: Pair<Cow<'a, Column>>,
    pub conversion: Conversion,
}

impl<'c, 'a> Change<'c, 'a> {
    pub fn of(plan: &'c Assessor<'a>, step: &'c Step<'a>) -> Self {
        Self { plan, step, lost: lost(plan, step), edits: edits(plan.schemas, step) }
    }

    /// Returns the top-level object that this step drops permanently.
    pub fn dropped(&self) -> Option<Item<'a>> {
        let id = self.step.target().id;
        let has_temporary_name = self.plan.original_names.original(&id).name().map(|name| name.name)
            != id.name().map(|name| name.name);
        self.step
            .item()
            .filter(|item| self.step.drops_permanently() && item.container().is_none() && !has_temporary_name)
    }

    /// Returns both versions of the item that this step alters, or drops in order to recreate it.
    pub fn redefined(&self) -> Option<Pair<Item<'a>>> {
        match self.step {
            Step::Alter(pair) => Some(*pair),
            Step::Drop(bundle) => Some(Pair::new(bundle.head, bundle.counterpart?)),
            _ => None,
        }
    }

    /// Returns a (routine, item) pair for each item that holds old results of the routine that this step changes.
    pub fn stale_items(&self) -> impl Iterator<Item = (Target, Item<'a>)> {
        let routine = self.redefined().map(|pair| pair.new).filter(|item| matches!(item, Item::Routine(_)));
        let stale = routine.and_then(|routine| Some((routine, self.plan.stale.get(&routine.id())?)));
        stale.into_iter().flat_map(|(routine, items)| items.iter().map(move |item| (routine.target(), *item)))
    }

    /// Returns the new version of the table that this step detaches, and the lineage that it loses.
    pub fn detached(&self) -> Option<(&'a Relation, &'a Lineage)> {
        let Step::Detach(name, lineage) = self.step else { return None };
        Some((self.plan.schemas.new.relation(name)?, lineage))
    }

    /// Returns whether `parent` still exists but no longer includes the rows of the new `table`.
    pub fn leaves(&self, table: &'a Relation, parent: &QualifiedName) -> bool {
        let new = self.plan.schemas.new;
        new.relation(parent).is_some() && new.ancestors(table).iter().all(|ancestor| ancestor.name != *parent)
    }

    /// Returns the added or changed parts that existing rows are validated against. Constraints that the table already
    /// enforced are skipped.
    pub fn new_requirements(&self) -> impl Iterator<Item = (Edit<'a>, Item<'a>)> {
        let is_new = |(edit, item): &(Edit<'a>, Item<'a>)| {
            let as_before = |old: &ForeignKey, new: &ForeignKey| {
                let parent = self.plan.source_of(&new.table).map_or(&new.table, |table| &table.name);
                let same_parent = old.table == new.table || old.table == *parent;
                same_parent
                    && (&old.columns, &old.referenced, old.matching, old.validity)
                        == (&new.columns, &new.referenced, new.matching, new.validity)
            };
            self.plan.risks.validates_rows()
                && !self.plan.dropped_early.contains(&item.id())
                && match item {
                    Item::Check(_, new) => {
                        edit.tables.old.checks.iter().all(|old| old.definition != new.definition)
                    }
                    Item::ForeignKey(_, new) => edit
                        .tables
                        .old
                        .foreign_keys
                        .iter()
                        .all(|old| !as_before(&old.definition, &new.definition)),
                    Item::Index(_, new) => edit.tables.old.indexes.iter().all(|old| !implies(old, new)),
                    _ => true,
                }
        };
        self.edits.iter().filter_map(|edit| Some((*edit, edit.items.new?))).filter(is_new)
    }

    /// Returns the parts that are removed from a table.
    pub fn removals(&self) -> impl Iterator<Item = (Edit<'a>, Item<'a>)> {
        self.edits
            .iter()
            .filter(|edit| edit.items.new.is_none())
            .filter_map(|edit| Some((*edit, edit.items.old?)))
    }

    /// Returns both versions of each altered column, unless the new version is generated.
    pub fn columns(&self) -> impl Iterator<Item = (Edit<'a>, Pair<&'a Column>)> {
        self.edits.iter().filter_map(|edit| match edit.items {
            Pair { old: Some(Item::Column(_, old)), new: Some(Item::Column(_, new)) }
                if new.generated.is_none() =>
            {
                Some((*edit, Pair::new(old, new)))
            }
            _ => None,
        })
    }

    pub fn type_changes(&self) -> impl Iterator<Item = TypeChange<'a>> {
        let Assessor { risks, schemas, .. } = self.plan;
        let mut columns: Vec<_> = self.columns().map(|(edit, columns)| (edit.tables, columns)).collect();
        // A table that changes as a whole may treat an unchanged column differently.
        if let Some(tables) = self.table() {
            let stored = tables.new.columns.iter().filter(|new| new.generated.is_none());
            let pairs = stored.filter_map(|new| Some(Pair::new(tables.old.column(&new.name)?, new)));
            let is_unchanged = |pair: &Pair<&Column>| {
                Item::Column(tables.old, pair.old).same_definition(Item::Column(tables.new, pair.new))
            };
            columns.extend(pairs.filter(is_unchanged).map(|pair| (tables, pair)));
        }
        let effective = |table, column: &'a Column| {
            let retyped = |data_type| Cow::Owned(Column { data_type, ..column.clone() });
            risks.effective_type(table, column).map_or(Cow::Borrowed(column), retyped)
        };
        columns.into_iter().filter_map(move |(tables, columns)| {
            let columns = Pair::new(effective(tables.old, columns.old), effective(tables.new, columns.new));
            let sides = columns.as_ref().map(|column| &**column);
            let conversion =
                sides.differs(|column| &column.data_type).then(|| risks.conversion(sides, *schemas))?;
            Some(TypeChange { tables, columns, conversion })
        })
    }

    /// Returns both versions of the table if the table itself changes, and not only its parts.
    pub fn table(&self) -> Option<Pair<&'a Relation>> {
        self.edits
            .iter()
            .find(|edit| matches!(edit.items.new, Some(Item::Relation(_))))
            .map(|edit| edit.tables)
    }

    /// Returns the columns of the type `name`, excluding arrays, in relations that both schemas have.
    pub fn columns_of_type(&self, name: &QualifiedName) -> Vec<(Pair<&'a Relation>, &'a Column)> {
        let Pair { old, new } = self.plan.schemas;
        let users = old.dependents(&ObjectId::Type(name.clone())).into_iter().filter_map(|user| match user {
            Item::Column(table, column)
                if column.data_type.named() == Some(name) && !column.data_type.array =>
            {
                Some((Pair::new(table, new.relation(&table.name)?), column))
            }
            _ => None,
        });
        users.collect()
    }

    /// Returns a finding for each new unique key whose kind `wanted` accepts.
    pub fn new_keys(&self, wanted: fn(IndexKind) -> bool) -> impl Iterator<Item = Finding> {
        self.new_requirements().filter_map(move |(edit, item)| {
            let Item::Index(table, index @ Index { definition: key, .. }) = item else { return None };
            let rows = self.plan.rows(edit.tables);
            let differs_anyway = key
                .columns()
                .any(|name| rows.is_numbered(name) || (key.nulls_distinct && rows.is_always_null(name)));
            (key.kind.is_unique() && wanted(key.kind) && !key.temporal && !differs_anyway).then(|| {
                let shown = key.keys.iter().map(|key| match &key.value {
                    KeyValue::Column(name) => name.as_str(),
                    KeyValue::Expression(expression, _) => expression.text(),
                });
                let message = format!(
                    "this fails if two rows of {} are equal in ({})",
                    table.name,
                    shown.collect::<Vec<_>>().join(", ")
                );
                Finding::new(item.target(), message).with_query(rows.duplicates(index))
            })
        })
    }

    /// Returns a finding if the step is a user-declared rename of an object of one of `kinds`.
    pub fn renamed(&self, kinds: &[Kind]) -> Option<Finding> {
        let Step::Rename(rename) = self.step else { return None };
        // An object that is renamed to a temporary name is not in the new schema.
        let item = self.plan.schemas.new.item(&rename.ids.new)?;
        let follows_column = matches!(item, Item::Sequence(sequence) if sequence.owner.is_some());
        let is_same_name = rename.changes_only_case()
            && self.plan.schemas.new.naming().case_of(&rename.ids.new) != Case::Significant;
        (kinds.contains(&rename.kind) && !follows_column && !is_same_name).then(|| {
            // In a swap, this step starts from a temporary name.
            let id = rename.ids.old.with_name(self.plan.original_names.original_name(&rename.ids.new));
            let outcome = match self.plan.schemas.new.item(&id) {
                Some(_) => format!("gets another {}", rename.kind.noun()),
                None => "fails".to_owned(),
            };
            let old = Target { kind: rename.kind, id };
            Finding::new(
                item.target(),
                format!("whatever uses {old} {outcome} once it is {}", rename.ids.new),
            )
        })
    }

    /// Returns an old item under the name that the user knows, even if it or its table now has a temporary name.
    pub fn target(&self, item: Item<'_>) -> Target {
        let id = match (self.step, item.id()) {
            (Step::CopyRows(tables), ObjectId::Part(container, part, name))
                if container == tables.old.name =>
            {
                ObjectId::part(&tables.new.name, part, &name)
            }
            (_, id) if self.step.drops_permanently() => {
                id.with_name(self.plan.original_names.original_name(&id))
            }
            (_, id) => id,
        };
        Target { kind: item.kind(), id }
    }
}

/// Returns whether any rows that satisfy the index `held` also satisfy `wanted`.
pub(crate) fn implies(held: &Index, wanted: &Index) -> bool {
    let (held, wanted) = (&held.definition, &wanted.definition);
    let is_covered = held.keys.iter().all(|key| {
        wanted.keys.iter().any(|other| (&key.value, &key.detail) == (&other.value, &other.detail))
    });
    held == wanted
        || (held.kind.is_unique()
            && wanted.kind.is_unique()
            && is_covered
            && !wanted.temporal
            && (wanted.nulls_distinct || !held.nulls_distinct)
            && (held.predicate.is_none() || held.predicate == wanted.predicate))
}

fn lost<'a>(plan: &Assessor<'a>, step: &Step<'a>) -> Vec<Item<'a>> {
    let Some(Pair { old, new }) = step.transfer() else {
        let destroyed = step.destroyed().into_iter().filter(|item| !plan.preserved.contains(&item.id()));
        return destroyed.chain(ungenerated_column(step)).collect();
    };
    let left_behind = |column: &&Column| {
        column.generated.is_none() && new.column(&column.name).is_none_or(|new| new.generated.is_some())
    };
    // Child tables are copied through their parent, which loses the columns that only they have.
    let children = plan.schemas.old.descendants(&old.name).into_iter().flat_map(|child| {
        child
            .columns
            .iter()
            .filter(|column| old.column(&column.name).is_none())
            .map(move |column| Item::Column(child, column))
    });
    old.columns.iter().filter(left_behind).map(|column| Item::Column(old, column)).chain(children).collect()
}

/// Returns the generated column that `step` drops to recreate as a plain column. Its values are not restored.
fn ungenerated_column<'a>(step: &Step<'a>) -> Option<Item<'a>> {
    let Step::Drop(Bundle { head: head @ Item::Column(table, old), counterpart, .. }) = step else {
        return None;
    };
    let becomes_plain = matches!(counterpart, Some(Item::Column(_, new)) if new.generated.is_none());
    (table.table().is_some() && old.generated.is_some() && becomes_plain).then_some(*head)
}

fn edits<'a>(schemas: Pair<&'a Schema>, step: &Step<'a>) -> Vec<Edit<'a>> {
    let items: Vec<_> = match step {
        // A table that is rebuilt only to unblock another step gets its parts back afterwards.
        _ if step
            .rebuilt_table()
            .is_some_and(|tables| schemas.new.relation(&tables.new.name) != Some(tables.new)) =>
        {
            Vec::new()
        }
        _ if let Some(tables) = step.transfer() => return differences(tables),
        Step::Alter(pair) => vec![pair.map(Some)],
        Step::Create(bundle) if bundle.head.container().is_some() => {
            bundle.items().map(|item| Pair::new(schemas.old.item(&item.id()), Some(item))).collect()
        }
        Step::Drop(bundle) if step.drops_permanently() => vec![Pair::new(Some(bundle.head), None)],
        _ => Vec::new(),
    };
    let edit = |items: Pair<Option<Item<'a>>>| {
        let name =
            &items.new.or(items.old)?.relation().filter(|container| container.kind() != Kind::View)?.name;
        Some(Edit { tables: Pair::new(schemas.old.relation(name)?, schemas.new.relation(name)?), items })
    };
    items.into_iter().filter_map(edit).collect()
}

fn differences(tables: Pair<&Relation>) -> Vec<Edit<'_>> {
    let keyed = |table| {
        let key = |item: Item<'_>| {
            if let ObjectId::Part(_, part, name) = item.id() { Some((part, name)) } else { None }
        };
        Item::Relation(table).flatten().into_iter().map(move |item| (key(item), item))
    };
    let mut old: IndexMap<_, _> = keyed(tables.old).collect();
    let mut pairs: Vec<_> =
        keyed(tables.new).map(|(key, new)| Pair::new(old.swap_remove(&key), Some(new))).collect();
    pairs.retain(|pair| !pair.old.zip(pair.new).is_some_and(|(old, new)| old.same_definition(new)));
    pairs.extend(old.into_values().map(|old| Pair::new(Some(old), None)));
    pairs.into_iter().map(|items| Edit { tables, items }).collect()
}

impl<'a> TypeChange<'a> {
    pub fn target(&self) -> Target {
        Item::Column(self.tables.new, &self.columns.new).target()
    }

    pub fn types(&self) -> Pair<&DataType> {
        self.columns.as_ref().map(|column| &column.data_type)
    }

    /// Returns the labels that an enum column can no longer hold.
    pub fn removed_labels(&self, schemas: Pair<&'a Schema>) -> Vec<&str> {
        let types = self.types();
        if types.new.labels().next().is_some() {
            let is_removed = |label: &&Name| types.new.labels().all(|kept| kept != *label);
            return types.old.labels().filter(is_removed).map(Name::as_str).collect();
        }
        let labels = |schema: &'a Schema, data_type: &DataType| {
            schema.user_type(schema.underlying_type(data_type).named()?)?.labels()
        };
        let (Some(old), Some(new)) = (labels(schemas.old, types.old), labels(schemas.new, types.new)) else {
            return Vec::new();
        };
        old.iter().filter(|label| !new.contains(label)).map(|label| label.name.as_str()).collect()
    }
}
