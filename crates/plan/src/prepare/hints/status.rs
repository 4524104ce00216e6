//! Decides whether renames onto names that are taken are still pending.
//!
//! The same names exist before and after a swap. That is also true of a replacement, once the old name is reused. So
//! names alone cannot show whether a rename was applied, and a wrong answer would swap back or drop the column that was
//! kept.

use ddlplan_model::{Item, Kind, Name, ObjectId, Pair, Provenance, Rename, Schema};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Pending,
    Applied,
    Unknown,
}

/// What two versions show about a chain of renames that the later one declares.
pub struct Evidence {
    pub provenance: Provenance,
    /// Whether the earlier version has the same hints, or made the same renames.
    pub is_declared_before: bool,
    /// Whether each object looks like the one that the hints say it becomes.
    pub matches_renamed: bool,
    /// Whether each object looks like the one with the same name in the later version.
    pub matches_unrenamed: bool,
}

/// One rename of a chain. `source` is the renamed object and `occupant` has its new name, both in the earlier version.
/// `wanted` is the object with the new name in the later version.
pub struct Link<'s> {
    pub source: Item<'s>,
    pub occupant: Item<'s>,
    pub wanted: Item<'s>,
}

impl Evidence {
    /// Collects the evidence for `links`. `versions` are the earlier and the later schema.
    pub fn of(links: &[Link<'_>], versions: Pair<&Schema>) -> Self {
        let matches_wanted = |earlier, link: &Link<'_>| look_alike(Pair::new(earlier, link.wanted), versions);
        Self {
            provenance: versions.old.provenance,
            is_declared_before: links.iter().all(|link| was_named(link.occupant, &link.source.id())),
            matches_renamed: links.iter().all(|link| matches_wanted(link.source, link)),
            matches_unrenamed: links.iter().all(|link| matches_wanted(link.occupant, link)),
        }
    }

    pub fn only_matches_renamed(&self) -> bool {
        self.matches_renamed && !self.matches_unrenamed
    }

    /// Returns the status of a swap. A swap loses no data, so it is safe to decide by the objects' types.
    pub fn of_swap(&self) -> Status {
        let only_matches_unrenamed = self.matches_unrenamed && !self.matches_renamed;
        match self.provenance {
            Provenance::Observed if self.only_matches_renamed() => Status::Pending,
            _ if self.is_declared_before => Status::Applied,
            Provenance::Observed if only_matches_unrenamed => Status::Applied,
            Provenance::Declared if !only_matches_unrenamed => Status::Pending,
            Provenance::Declared | Provenance::Observed => Status::Unknown,
        }
    }

    /// Returns the status of a replacement, which drops one of two objects either way. If only the hinted object has
    /// the wanted definition, treating the hint as applied would drop that object and convert the other.
    pub fn of_replacement(&self) -> Status {
        match self.provenance {
            Provenance::Observed if self.only_matches_renamed() && !self.is_declared_before => {
                Status::Pending
            }
            Provenance::Observed => Status::Unknown,
            Provenance::Declared if self.is_declared_before => Status::Applied,
            Provenance::Declared => Status::Pending,
        }
    }
}

/// Returns whether a hint or a `RENAME` says that `item` once had the name of `id`.
pub fn was_named(item: Item<'_>, id: &ObjectId) -> bool {
    let name = id.name().unwrap_or_default().name.lowercase();
    item.meta().is_some_and(|meta| meta.former_names.iter().any(|former| former.name.lowercase() == name))
}

/// Returns whether objects of this kind hold data. For other kinds, renaming and recreating have the same result.
pub fn holds_data(kind: Kind) -> bool {
    use Kind::*;
    matches!(kind, Namespace | Table | Column | Sequence | Type | Domain | Label | Attribute)
}

/// Returns whether the hint behind `rename` was meant for another object. A hint on the first line of a `CREATE TABLE`
/// applies both to the table and to a column on that line, and the other reading may be the one that matches.
pub fn is_meant_for_another(
    rename: &Rename,
    occupant: Item<'_>,
    wanted: Item<'_>,
    old_container: &ObjectId,
) -> bool {
    let from = &rename.ids.old;
    match (occupant, wanted) {
        (Item::Relation(old), Item::Relation(new)) => {
            let name = from.name().unwrap_or_default().name;
            old.column(&name).is_some()
                && new.columns.iter().any(|column| was_named(Item::Column(new, column), from))
        }
        (_, Item::Column(table, _)) => {
            let table = Item::Relation(table);
            *old_container != table.id() && was_named(table, from) && was_named(wanted, old_container)
        }
        _ => false,
    }
}

fn look_alike(items: Pair<Item<'_>>, schemas: Pair<&Schema>) -> bool {
    match (items.old, items.new) {
        (Item::Column(_, old), Item::Column(_, new)) | (Item::Attribute(_, old), Item::Attribute(_, new)) => {
            !old.needs_conversion_to(new)
        }
        (Item::Relation(old), Item::Relation(new)) => {
            old.columns.len() == new.columns.len()
                && old.columns.iter().all(|column| {
                    new.column(&column.name).is_some_and(|other| !column.needs_conversion_to(other))
                })
        }
        (Item::Namespace(old), Item::Namespace(new)) => {
            relation_names(schemas.old, &old.name) == relation_names(schemas.new, &new.name)
        }
        (old @ Item::Type(_), new) => old.same_definition(new),
        (Item::Column(..) | Item::Attribute(..) | Item::Relation(_) | Item::Namespace(_), _) => true,
        (Item::Extension(_) | Item::DefaultGrants(_) | Item::Verbatim(_), _) => true,
        (Item::Sequence(_) | Item::SequenceOwner(..) | Item::Routine(_) | Item::Event(_), _) => true,
        (Item::Label(..) | Item::DomainDefault(..) | Item::DomainCheck(..), _) => true,
        (Item::NotNull(..) | Item::Default(..) | Item::Identity(..) | Item::Parents(..), _) => true,
        (Item::Check(..) | Item::Index(..) | Item::IndexAttachment(..) | Item::ForeignKey(..), _) => true,
        (Item::Trigger(..) | Item::Rule(..) | Item::Policy(..), _) => true,
    }
}

fn relation_names<'s>(schema: &'s Schema, namespace: &Name) -> Vec<&'s Name> {
    let names = schema.relations().map(|relation| &relation.name);
    let mut names: Vec<_> =
        names.filter(|name| name.namespace.as_ref() == Some(namespace)).map(|name| &name.name).collect();
    names.sort();
    names
}
