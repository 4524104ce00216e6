//! Milestones are conditions in a plan that some steps establish and other steps wait for.

use ddlplan_model::{Case, IndexKind, Item, Kind, Name, Naming, ObjectId, Part, QualifiedName, Signature};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::graph::{Endpoint, Graph};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Milestone {
    /// No relation, index or type has this name any more.
    NameFree(QualifiedName),
    ConstraintNameFree(QualifiedName, Name),
    /// No part of this kind has this name any more, for the kinds whose names are unique in a namespace.
    PartNameFree(Part, QualifiedName),
    ProgramNameFree(QualifiedName),
    /// The column no longer has its old default, identity or generation expression.
    ValueSourceFree(QualifiedName, Name),
    PrimaryKeyDropped(QualifiedName),
    /// The removed overloads of this routine have been dropped, so that no new object can bind to them.
    OverloadsDropped(QualifiedName),
    /// The removed unique keys of this table have been dropped.
    KeysDropped(QualifiedName),
    /// The removed columns of this table have been dropped.
    ColumnsDropped(QualifiedName),
    /// The removed children of this table have been dropped.
    ChildrenDropped(QualifiedName),
    /// The table has the columns, checks and indexes that its children must match.
    StructureFinal(QualifiedName),
    /// A rebuilt table has its rows.
    RowsCopied(QualifiedName),
}

impl Milestone {
    /// Returns the milestones that dropping `item` reaches, which are also those that creating it has to wait for.
    pub fn freed_by(item: Item<'_>, naming: Naming) -> Vec<Self> {
        let mut milestones = Self::freed_locally(item);
        match item.id() {
            _ if item.is_anonymous() => {
                milestones.retain(|milestone| matches!(milestone, Self::PrimaryKeyDropped(_)))
            }
            ObjectId::Part(table, part, name) if naming.namespace_wide.contains(part) => {
                milestones.push(Self::PartNameFree(part, table.sibling(name)));
            }
            ObjectId::Part(_, Part::Index, _)
                if naming.local_indexes
                    || (naming.nameless_constraints && item.kind() == Kind::Constraint) =>
            {
                milestones.clear()
            }
            id @ (ObjectId::Routine(_, Signature::Function | Signature::Procedure) | ObjectId::Event(_)) => {
                milestones.extend(id.name().map(Self::ProgramNameFree));
            }
            ObjectId::Namespace(_)
            | ObjectId::Extension(_)
            | ObjectId::Type(_)
            | ObjectId::Sequence(_)
            | ObjectId::Routine(..)
            | ObjectId::Relation(_)
            | ObjectId::DefaultGrants(_)
            | ObjectId::Verbatim(_)
            | ObjectId::Part(..) => {}
        }
        if naming.others != Case::Significant {
            for milestone in &mut milestones {
                if let Self::NameFree(name) | Self::PartNameFree(_, name) | Self::ProgramNameFree(name) =
                    milestone
                {
                    name.name = name.name.lowercase();
                }
            }
        }
        milestones
    }

    fn freed_locally(item: Item<'_>) -> Vec<Self> {
        let constraint = |container: &QualifiedName, name: &Name| {
            Self::ConstraintNameFree(container.clone(), name.clone())
        };
        match item {
            Item::Relation(_) | Item::Type(_) | Item::Sequence(_) => {
                item.id().name().map(Self::NameFree).into_iter().collect()
            }
            Item::Verbatim(verbatim) => verbatim.defines.iter().cloned().map(Self::NameFree).collect(),
            Item::Index(table, index) => {
                let names = [
                    Self::NameFree(table.name.sibling(index.name.clone())),
                    constraint(&table.name, &index.name),
                ];
                let is_primary = index.definition.kind == IndexKind::PrimaryKey;
                names
                    .into_iter()
                    .chain(is_primary.then(|| Self::PrimaryKeyDropped(table.name.clone())))
                    .collect()
            }
            Item::Check(table, check) => vec![constraint(&table.name, &check.name)],
            Item::ForeignKey(table, key) => vec![constraint(&table.name, &key.name)],
            Item::DomainCheck(domain, check) => vec![constraint(&domain.name, &check.name)],
            Item::NotNull(table, _, not_null) => {
                not_null.name.iter().map(|name| constraint(&table.name, name)).collect()
            }
            Item::Default(table, column, _) | Item::Identity(table, column, _) => {
                let name = column
                    .default_name
                    .iter()
                    .map(|name| Self::NameFree(table.name.sibling((**name).clone())));
                name.chain([Self::ValueSourceFree(table.name.clone(), column.name.clone())]).collect()
            }
            Item::Namespace(_) | Item::Extension(_) | Item::DefaultGrants(_) => Vec::new(),
            Item::Routine(_) | Item::Event(_) => Vec::new(),
            Item::Label(..) | Item::Attribute(..) | Item::DomainDefault(..) | Item::Column(..) => Vec::new(),
            Item::IndexAttachment(..) | Item::Trigger(..) | Item::Rule(..) | Item::Policy(..) => Vec::new(),
            Item::SequenceOwner(..) | Item::Parents(..) => Vec::new(),
        }
    }
}

#[derive(Default)]
pub(super) struct Milestones {
    reached_by: FxHashMap<Milestone, Vec<Endpoint>>,
    awaited_by: IndexMap<Milestone, Vec<Endpoint>, FxBuildHasher>,
}

impl Milestones {
    pub fn reach(&mut self, endpoint: &Endpoint, milestone: Milestone) {
        self.reached_by.entry(milestone).or_default().push(endpoint.clone());
    }

    pub fn wait(&mut self, endpoint: &Endpoint, milestone: Milestone) {
        self.awaited_by.entry(milestone).or_default().push(endpoint.clone());
    }

    /// Works like [`Self::wait`], but must be called after every step that reaches the milestone is known. Most
    /// milestones are never reached, so this saves a large plan from recording them.
    pub fn wait_if_reached(&mut self, endpoint: &Endpoint, milestone: Milestone) {
        if self.reached_by.contains_key(&milestone) {
            self.wait(endpoint, milestone);
        }
    }

    pub fn add_to(self, graph: &mut Graph) {
        for (milestone, waiters) in &self.awaited_by {
            let Some(reachers) = self.reached_by.get(milestone) else { continue };
            let point = graph.add_milestone();
            // A step that both reaches a milestone and waits for it waits only for the others.
            let waiting: FxHashSet<_> = waiters.iter().map(|waiter| waiter.step).collect();
            for reacher in reachers.iter().filter(|reacher| !waiting.contains(&reacher.step)) {
                graph.run_before(reacher, point);
            }
            for waiter in waiters {
                graph.run_after(waiter, point);
            }
        }
    }
}
