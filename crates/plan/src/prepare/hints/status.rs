//! Tells whether renames onto names that are taken are still to be made.
//!
//! A swap leaves the same names behind. So does a replacement, once the old name is in use again. Names alone
//! cannot tell before from after, and a wrong answer would swap back or drop the column that was kept.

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
    /// The earlier version has the same hints, or made the same renames.
    pub is_declared_before: bool,
    /// Each object looks like the one that the hints say it becomes.
    pub fits_renamed: bool,
    /// Each object looks like the one of the same name.
    pub fits_unrenamed: bool,
}

/// One rename: the object and the one that has its new name, both in the earlier version, and what it is to become.
pub struct Link<'s> {
    pub source: Item<'s>,
    pub occupant: Item<'s>,
    pub wanted: Item<'s>,
}

impl Evidence {
    /// `versions` are the earlier and the later.
    pub fn of(links: &[Link<'_>], versions: Pair<&Schema>) -> Self {
        let fits = |earlier, link: &Link<'_>| look_alike(Pair::new(earlier, link.wanted), versions);
        Self {
            provenance: versions.old.provenance,
            is_declared_before: links.iter().all(|link| was_named(link.occupant, &link.source.id())),
            fits_renamed: links.iter().all(|link| fits(link.source, link)),
            fits_unrenamed: links.iter().all(|link| fits(link.occupant, link)),
        }
    }

    pub fn only_fits_renamed(&self) -> bool {
        self.fits_renamed && !self.fits_unrenamed
    }

    /// A swap loses nothing, so the objects' types may decide.
    pub fn of_swap(&self) -> Status {
        let only_fits_unrenamed = self.fits_unrenamed && !self.fits_renamed;
        match self.provenance {
            Provenance::Observed if self.only_fits_renamed() => Status::Pending,
            _ if self.is_declared_before => Status::Applied,
            Provenance::Observed if only_fits_unrenamed => Status::Applied,
            Provenance::Declared if !only_fits_unrenamed => Status::Pending,
            Provenance::Declared | Provenance::Observed => Status::Unknown,
        }
    }

    /// A replacement drops one of two objects either way. Where only the one that the hint names has the wanted
    /// definition, a spent hint would mean dropping that one and converting the other.
    pub fn of_replacement(&self) -> Status {
        match self.provenance {
            Provenance::Observed if self.only_fits_renamed() && !self.is_declared_before => Status::Pending,
            Provenance::Observed => Status::Unknown,
            Provenance::Declared if self.is_declared_before => Status::Applied,
            Provenance::Declared => Status::Pending,
        }
    }
}

/// Whether a hint or a `RENAME` says that `item` once had the name of `id`.
pub fn was_named(item: Item<'_>, id: &ObjectId) -> bool {
    let name = id.name().unwrap_or_default().name.lowercase();
    item.meta().is_some_and(|meta| meta.former_names.iter().any(|former| former.name.lowercase() == name))
}

/// Anything else ends up the same whether it is renamed or created again.
pub fn holds_data(kind: Kind) -> bool {
    use Kind::*;
    matches!(kind, Namespace | Table | Column | Sequence | Type | Domain | Label | Attribute)
}

/// A hint on the first line of a `CREATE TABLE` counts for the table and for a column there. This is whether the
/// other of the two readings fits, so that `rename` was not meant.
pub fn is_meant_for_another(
    rename: &Rename,
    occupant: Item<'_>,
    wanted: Item<'_>,
    old_holder: &ObjectId,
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
            *old_holder != table.id() && was_named(table, from) && was_named(wanted, old_holder)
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
                && old
                    .columns
                    .iter()
                    .all(|column| new.column(&column.name).is_some_and(|it| !column.needs_conversion_to(it)))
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
