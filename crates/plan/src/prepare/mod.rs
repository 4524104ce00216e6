//! The steps that come before all others, because they decide which object is which.

mod aside;
mod extra_objects;
mod hints;
mod labels;
mod remake;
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
    /// The old one is as the preparations leave it.
    pub schemas: Pair<Schema>,
    preparations: Vec<Preparation>,
    /// What was renamed to make way for its successor, under its new name.
    pub(crate) set_aside: FxHashSet<ObjectId>,
    /// For each table that is rebuilt, the one set aside that has its rows.
    pub(crate) predecessors: FxHashMap<QualifiedName, QualifiedName>,
    /// The owner of each object that is set aside, under the id of its successor.
    pub former_owners: FxHashMap<ObjectId, Role>,
    /// The columns that are renamed in the same statement as their table's other changes.
    pub(crate) late_renames: FxHashMap<QualifiedName, ColumnRenames>,
    /// What only the old schema had, and was put into the new one so that it stays.
    pub(crate) kept: Vec<Target>,
    extra_objects: ExtraObjects,
    /// Set if a hint can be read in two ways, of which one would lose data.
    pub(crate) refusal: Option<Diagnostic>,
    /// About the hints that are not followed, or may be out of date.
    pub warnings: Vec<Diagnostic>,
}

enum Preparation {
    /// For something that is about to move there.
    CreateNamespace(Namespace),
    Rename(Rename),
    AddLabels(LabelAddition),
    Detach(QualifiedName, Lineage),
    RenameColumns(ColumnRenames, Arc<Object>),
    /// An item of this object that is in the way. The comparison adds it again if it is still wanted.
    Drop(Arc<Object>, ObjectId),
    /// A table is made anew without parts that are in the way and cannot be dropped.
    Remake(Pair<Arc<Object>>),
}

/// `between` are the versions passed on the way, whose rename hints count too.
pub fn prepare(
    schemas: Pair<&Schema>,
    between: &[&Schema],
    capabilities: &dyn Capabilities,
    options: Options,
) -> Prepared {
    let mut prepared = Prepared {
        schemas: schemas.map(Schema::clone),
        preparations: Vec::new(),
        set_aside: FxHashSet::default(),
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
    prepared.set_aside_rebuilt(capabilities);
    prepared.detach_where(|lineages| lineages.differs(|table| table.lineage()));
    prepared.rename_owned_sequences(capabilities);
    prepared.spell_out_wildcards(capabilities);
    prepared
}

impl Prepared {
    pub(crate) fn steps<'p>(&'p self) -> Vec<Step<'p>> {
        let steps = self.preparations.iter().filter_map(|preparation| {
            Some(vec![match preparation {
                Preparation::Remake(tables) => {
                    let bundle = |own: Item<'p>, other| Bundle {
                        parts: own.flatten().split_off(1),
                        counterpart: Some(other),
                        ..Bundle::of(own)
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

    /// Both versions of each relation that both schemas have, in different forms.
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

    /// A `*` means the columns that its table has when the statement runs. In the middle of a plan,
    /// and with new columns always at the end, those are not the ones that its author saw.
    fn spell_out_wildcards(&mut self, capabilities: &dyn Capabilities) {
        let reshaped =
            self.changed_relations().filter(|pair| !pair.old.column_names().eq(pair.new.column_names()));
        for name in reshaped.map(|pair| pair.new.name.clone()).collect::<Vec<_>>() {
            self.schemas.old.expand_wildcards(&name, capabilities.names());
            self.schemas.new.expand_wildcards(&name, capabilities.names());
        }
    }
}
