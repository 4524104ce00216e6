//! Constraints whose names only the server knows.

use crate::{IndexKind, Item, Name, NamedBy, Reference, Relation};

impl Item<'_> {
    pub fn is_anonymous(self) -> bool {
        self.meta().is_some_and(|meta| meta.named_by == NamedBy::Server)
    }

    /// Returns the columns of the item's own table that it uses, in order of first use.
    pub fn own_columns(self) -> Vec<Name> {
        let mut names = Vec::new();
        self.references(&mut |used| {
            if let Reference::OwnColumn(name) = used
                && !names.contains(name)
            {
                names.push(name.clone());
            }
        });
        names
    }
}

impl Relation {
    /// Names each anonymous constraint and index after its kind and columns, so that two versions can be matched by
    /// name.
    pub fn name_anonymous(&mut self) {
        let mut taken = Vec::new();
        let mut describe = |item: Item<'_>, kind: &str| {
            item.is_anonymous().then(|| {
                let description = format!("{kind} ({})", item.own_columns().join(", "));
                let earlier = taken.iter().filter(|other| **other == description).count();
                taken.push(description.clone());
                Name::new(if earlier == 0 { description } else { format!("{description} {}", earlier + 1) })
            })
        };
        let key_kind = |kind| match kind {
            IndexKind::PrimaryKey => "primary key",
            IndexKind::UniqueConstraint => "unique",
            IndexKind::Unique => "unique index",
            IndexKind::Exclusion => "exclusion",
            IndexKind::Plain | IndexKind::FullText | IndexKind::Spatial => "index",
        };
        let mut names = Vec::new();
        names.extend(self.checks.iter().map(|check| describe(Item::Check(self, check), "check")));
        names
            .extend(self.foreign_keys.iter().map(|key| describe(Item::ForeignKey(self, key), "foreign key")));
        names.extend(
            self.indexes.iter().map(|key| describe(Item::Index(self, key), key_kind(key.definition.kind))),
        );

        let places = (self.checks.iter_mut().map(|check| &mut check.name))
            .chain(self.foreign_keys.iter_mut().map(|key| &mut key.name))
            .chain(self.indexes.iter_mut().map(|key| &mut key.name));
        for (place, name) in places.zip(names) {
            name.into_iter().for_each(|name| *place = name);
        }
    }
}
