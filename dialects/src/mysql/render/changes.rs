//! Groups the steps of a combined `ALTER TABLE` by the kind of clause that they need.

use ddlplan_model::{Column, Item, Name, ObjectId, Pair, Part, Reference, Relation, Step};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::mysql::INVISIBLE;

/// The changes to one table. Columns are identified by their new names.
#[derive(Default)]
pub struct Changes<'a> {
    pub old_names: FxHashMap<Name, Name>,
    pub dropped_columns: Vec<&'a Column>,
    pub added_columns: FxHashSet<&'a Name>,
    pub redefined_columns: FxHashSet<Name>,
    /// The dropped indexes and constraints.
    pub dropped: Vec<Item<'a>>,
    pub added: Vec<Item<'a>>,
    /// The old and new name of each renamed index.
    pub renamed_indexes: Vec<Pair<Name>>,
    /// The indexes whose visibility changes.
    pub toggled: Vec<Item<'a>>,
    pub is_table_altered: bool,
}

impl<'a> Changes<'a> {
    pub fn of(steps: &[Step<'a>]) -> Self {
        let mut changes = Self::default();
        for step in steps {
            match (step, step.item()) {
                (Step::Rename(rename), _) => match &rename.ids {
                    Pair { old: ObjectId::Part(_, Part::Column, old), new: ObjectId::Part(.., new) } => {
                        drop(changes.old_names.insert(new.clone(), old.clone()))
                    }
                    ids => {
                        changes.renamed_indexes.push(ids.clone().map(|id| id.name().unwrap_or_default().name))
                    }
                },
                (_, Some(Item::Relation(_))) => changes.is_table_altered = true,
                (Step::Drop(_), Some(Item::Column(_, column))) => changes.dropped_columns.push(column),
                (Step::Create(_), Some(Item::Column(_, column))) => {
                    changes.added_columns.extend([&column.name])
                }
                (
                    _,
                    Some(Item::Column(_, column) | Item::NotNull(_, column, _) | Item::Default(_, column, _)),
                ) => changes.redefined_columns.extend([column.name.clone()]),
                (Step::Drop(bundle), _) => changes.dropped.push(bundle.head),
                (Step::Create(bundle), _) => changes.added.push(bundle.head),
                (Step::Alter(pair) | Step::Comment(pair), _) => changes.alter_index(*pair),
                _ => {}
            }
        }
        let recreated: Vec<_> = changes
            .added
            .iter()
            .filter(|item| matches!(item, Item::Index(..)))
            .filter_map(|item| item.part_name())
            .collect();
        changes.renamed_indexes.retain(|names| !recreated.contains(&&names.new));
        changes
    }

    /// Records a change to an index. Only visibility can change in place, so any other change drops and recreates it.
    fn alter_index(&mut self, pair: Pair<Item<'a>>) {
        let Pair { old: Item::Index(_, old), new: Item::Index(_, new) } = pair else { return };
        let is_recreated = Pair::new(old, new).differs(|index| {
            let mut options = index.settings.options.clone();
            options.remove(INVISIBLE);
            (&index.name, &index.meta.comment, options)
        });
        if !is_recreated {
            self.toggled.push(pair.new);
        } else if self.added.iter().all(|added| added.id() != pair.new.id()) {
            self.dropped.push(pair.old);
            self.added.push(pair.new);
        }
    }

    pub fn old_name<'n>(&'n self, name: &'n Name) -> &'n Name {
        self.old_names.get(name).unwrap_or(name)
    }

    /// Returns the old and new version of each column that is kept, in the new order.
    pub fn kept_columns<'t>(&self, tables: Pair<&'t Relation>) -> impl Iterator<Item = Pair<&'t Column>> {
        let kept = tables.new.columns.iter().filter(|column| !self.added_columns.contains(&column.name));
        kept.filter_map(move |new| Some(Pair::new(tables.old.column(self.old_name(&new.name))?, new)))
    }

    pub fn is_renamed(&self, used: &Reference) -> bool {
        matches!(used, Reference::OwnColumn(name) if self.old_names.contains_key(name))
    }
}

/// Returns the fewest columns that must move: all except the longest subsequence that is already in order.
pub fn moved_columns<'a>(tables: Pair<&'a Relation>, changes: &Changes<'_>) -> FxHashSet<&'a Name> {
    let old_positions: FxHashMap<_, _> = tables.old.column_names().zip(0_usize..).collect();
    let staying = tables.new.column_names().filter(|name| !changes.added_columns.contains(name));
    let kept: Vec<_> =
        staying.filter_map(|name| Some((name, *old_positions.get(changes.old_name(name))?))).collect();

    // For each length, `ends` holds the end of the increasing subsequence that has the smallest last position.
    let (mut ends, mut predecessors) = (Vec::<usize>::new(), Vec::with_capacity(kept.len()));
    for (at, (_, position)) in kept.iter().enumerate() {
        let length = ends.partition_point(|end| kept[*end].1 < *position);
        predecessors.push(length.checked_sub(1).map(|shorter| ends[shorter]));
        if length == ends.len() { ends.push(at) } else { ends[length] = at }
    }
    let mut moved: FxHashSet<_> = kept.iter().map(|(name, _)| *name).collect();
    for at in std::iter::successors(ends.last().copied(), |at| predecessors[*at]) {
        moved.remove(kept[at].0);
    }
    moved
}

/// The drops that need separate statements, on engines that check a dropped column against the old table's generated
/// columns.
#[derive(Default)]
pub struct SeparateDrops<'a> {
    /// Dropped columns that are generated from another dropped column. Each comes before the columns that it uses.
    pub early: Vec<&'a Column>,
    /// The indexes on the `early` columns.
    pub early_indexes: Vec<Item<'a>>,
    /// Dropped columns that are used by a generated column which is redefined rather than dropped.
    pub late: Vec<&'a Column>,
}

impl<'a> Changes<'a> {
    pub fn take_separate_drops(&mut self, old: &Relation) -> SeparateDrops<'a> {
        let uses = |user: &Column, name: &Name| {
            user.generated.as_ref().is_some_and(|generated| {
                generated.expression.references().any(|used| *used == Reference::OwnColumn(name.clone()))
            })
        };
        let all = self.dropped_columns.clone();
        let is_dropped =
            |column: &Column| all.iter().any(|dropped| *self.old_name(&dropped.name) == column.name);
        let redefined: Vec<_> = old.columns.iter().filter(|column| !is_dropped(column)).collect();

        let mut early: Vec<_> = self
            .dropped_columns
            .extract_if(.., |column| all.iter().any(|source| uses(column, &source.name)))
            .collect();
        early.sort_by_key(|column| {
            std::cmp::Reverse(old.column_names().position(|name| name == self.old_name(&column.name)))
        });
        let is_on_early = |item: &mut Item<'_>| matches!(item, Item::Index(_, index) if index.definition.columns().any(|name| early.iter().any(|column| column.name == *name)));
        let early_indexes = self.dropped.extract_if(.., is_on_early).collect();
        let is_late = |column: &mut &Column| {
            !self.added_columns.contains(&column.name)
                && redefined.iter().any(|user| uses(user, &column.name))
        };
        SeparateDrops { late: self.dropped_columns.extract_if(.., is_late).collect(), early, early_indexes }
    }
}
