//! The steps that come before all others, because they decide which object is which.

mod blockers;
mod extra_objects;
mod hints;
mod labels;
mod rebuild;
mod renames;

use std::sync::Arc;

use ddlplan_model::{
    Bundle, CombinedAlter, Diagnostic, Item, Kind, LabelAddition, Lineage, Namespace, Object, ObjectId, Pair,
    QualifiedName, Relation, Rename, Role, Schema, Step, Target,
};
use rustc_hash::{FxHashMap, FxHashSet};

use self::hints::HintFollower;
use self::renames::ColumnRenames;
use crate::{Capabilities, ExtraObjects, Options, TableChanges};

pub struct Prepared {
    /// The two schemas. The preparations have already been applied to the old one.
    pub schemas: Pair<Schema>,
    preparations: Vec<Preparation>,
    /// The temporary ids of the objects that were renamed so that their replacements can be created.
    pub(crate) temporary_ids: FxHashSet<ObjectId>,
    /// Maps each rebuilt table to the temporary name of the old table, which has its rows.
    pub(crate) predecessors: FxHashMap<QualifiedName, QualifiedName>,
    /// The previous owner of each rebuilt object, by the id of its replacement.
    pub former_owners: FxHashMap<ObjectId, Role>,
    /// The columns that are renamed in the same statement as their table's other changes.
    pub(crate) late_renames: FxHashMap<QualifiedName, ColumnRenames>,
    /// The objects that only the old schema had, and that were copied into the new one so that they are not dropped.
    pub(crate) kept: Vec<Target>,
    extra_objects: ExtraObjects,
    /// The error for an ambiguous hint, if one of its two readings would lose data.
    pub(crate) refusal: Option<Diagnostic>,
    /// The warnings about hints that are not followed, or may be out of date.
    pub warnings: Vec<Diagnostic>,
}

enum Preparation {
    /// Creates a namespace that an object is about to move to.
    CreateNamespace(Namespace),
    Rename(Rename),
    AddLabels(LabelAddition),
    Detach(QualifiedName, Lineage),
    RenameColumns(ColumnRenames, Arc<Object>),
    /// Drops an item of this object that blocks a rename or a detach. The comparison recreates it if it is still
    /// wanted.
    Drop(Arc<Object>, ObjectId),
    /// Rebuilds a table without the parts that block a rename and cannot be dropped separately.
    RebuildTable(Pair<Arc<Object>>),
}

/// Finds the steps that come before all others, and applies them to a copy of the old schema. `between` are the
/// intermediate versions, whose rename hints count too.
pub fn prepare(
    schemas: Pair<&Schema>,
    between: &[&Schema],
    capabilities: &dyn Capabilities,
    options: Options,
) -> Prepared {
    let mut prepared = Prepared {
        schemas: schemas.map(Schema::clone),
        preparations: Vec::new(),
        temporary_ids: FxHashSet::default(),
        predecessors: FxHashMap::default(),
        former_owners: FxHashMap::default(),
        late_renames: FxHashMap::default(),
        kept: Vec::new(),
        extra_objects: options.extra_objects,
        refusal: None,
        warnings: Vec::new(),
    };
    let versions: Vec<_> =
        [schemas.old].into_iter().chain(between.iter().copied()).chain([schemas.new]).collect();
    for pair in versions.windows(2) {
        HintFollower::new(&mut prepared, Pair::new(pair[0], pair[1]), capabilities, options.direction)
            .follow();
    }
    prepared.match_spellings(capabilities);
    if capabilities.table_changes() != TableChanges::OneByOne && options.extra_objects == ExtraObjects::Keep {
        prepared.keep_extra_parts();
    }
    prepared.postpone_column_renames();
    prepared.add_labels(options.extra_objects);
    prepared.detach_where(|lineages| lineages.differs(|table| (table.parents(), table.is_partition())));
    prepared.rename_rebuilt_objects(capabilities);
    prepared.detach_where(|lineages| lineages.differs(|table| table.lineage()));
    prepared.rename_owned_sequences(capabilities);
    prepared.expand_wildcards(capabilities);
    prepared
}

impl Prepared {
    pub(crate) fn steps<'p>(&'p self) -> Vec<Step<'p>> {
        let steps = self.preparations.iter().filter_map(|preparation| {
            Some(vec![match preparation {
                Preparation::RebuildTable(tables) => {
                    let bundle = |table: Item<'p>, other| Bundle {
                        parts: table.flatten().split_off(1),
                        counterpart: Some(other),
                        ..Bundle::of(table)
                    };
                    let Pair { old, new } = tables.as_ref().map(|table| table.item());
                    return Some(vec![Step::Drop(bundle(old, new)), Step::Create(bundle(new, old))]);
                }
                Preparation::CreateNamespace(namespace) => {
                    Step::Create(Bundle::of(Item::Namespace(namespace)))
                }
                Preparation::Rename(rename) => Step::Rename(rename.clone()),
                Preparation::AddLabels(addition) => Step::AddLabels(addition),
                Preparation::Detach(table, lineage) => Step::Detach(table, lineage),
                Preparation::RenameColumns(columns, after) => Step::CombinedAlter(CombinedAlter {
                    tables: Pair::new(columns.table()?, after.item().relation()?),
                    steps: columns.steps().collect(),
                }),
                Preparation::Drop(container, id) => {
                    let mut parts =
                        container.item().flatten().into_iter().find(|item| item.id() == *id)?.flatten();
                    let head = parts.remove(0);
                    Step::Drop(Bundle { parts, counterpart: self.schemas.new.item(id), ..Bundle::of(head) })
                }
            }])
        });
        steps.flatten().collect()
    }

    /// Returns both versions of each relation that exists in both schemas and differs.
    fn changed_relations(&self) -> impl Iterator<Item = Pair<&Relation>> {
        let Pair { old, new } = &self.schemas;
        new.differing_objects(old)
            .filter_map(|(_, new, old)| Some(Pair::new(old?.item().relation()?, new.item().relation()?)))
    }

    fn drop_first(&mut self, id: &ObjectId) {
        if let Some(container) = self.schemas.old.snapshot(&id.top_level()) {
            self.schemas.old.remove(id);
            self.preparations.push(Preparation::Drop(container, id.clone()));
        }
    }

    fn detach(&mut self, name: &QualifiedName) {
        let old = &self.schemas.old;
        let Some((table, lineage)) =
            old.relation(name).and_then(|table| Some((table, table.lineage()?.clone())))
        else {
            return;
        };
        for key in old.foreign_keys_via_ancestors(table).into_iter().map(Item::id).collect::<Vec<_>>() {
            self.drop_first(&key);
        }
        self.schemas.old.detach(name);
        self.preparations.push(Preparation::Detach(name.clone(), lineage));
    }

    fn detach_where(&mut self, changed: impl Fn(Pair<&Relation>) -> bool) {
        let children = self.schemas.old.relations().filter(|old| old.lineage().is_some());
        let leaving = children.filter(|old| {
            self.schemas
                .new
                .relation(&old.name)
                .is_some_and(|new| new.kind() == Kind::Table && changed(Pair::new(old, new)))
        });
        let mut names: Vec<_> = leaving.map(|table| table.name.clone()).collect();
        names.sort();
        names.iter().for_each(|name| self.detach(name));
    }

    /// Expands `*` on the tables whose columns change. A `*` means the columns that exist when the statement runs. In
    /// the middle of a plan, and with new columns always at the end, those are not the columns that its author saw.
    fn expand_wildcards(&mut self, capabilities: &dyn Capabilities) {
        let changed =
            self.changed_relations().filter(|pair| !pair.old.column_names().eq(pair.new.column_names()));
        for name in changed.map(|pair| pair.new.name.clone()).collect::<Vec<_>>() {
            self.schemas.old.expand_wildcards(&name, capabilities.names());
            self.schemas.new.expand_wildcards(&name, capabilities.names());
        }
    }
}
