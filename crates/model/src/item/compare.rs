//! Compares two versions of an item.

use crate::{Column, Item, Relation, RelationBody, TypeBody};

impl Item<'_> {
    /// Returns whether the two items have the same comment, as far as their sources can show.
    pub fn same_comment(self, other: Item<'_>) -> bool {
        let is_dumped =
            |item: Item<'_>| matches!(item, Item::Extension(extension) if *extension.comment_is_dumped);
        match (
            self.meta().and_then(|meta| meta.comment.as_ref()),
            other.meta().and_then(|meta| meta.comment.as_ref()),
        ) {
            (Some(_), None) => is_dumped(self),
            (None, Some(_)) => is_dumped(other),
            (left, right) => left == right,
        }
    }

    /// Returns whether the two items have the same definition, ignoring their names, parts and [`Meta`](crate::Meta).
    pub fn same_definition(self, other: Item<'_>) -> bool {
        match self {
            Self::Namespace(a) => matches!(other, Item::Namespace(b) if a.settings == b.settings),
            Self::Extension(a) => {
                let Item::Extension(b) = other else { return false };
                a.namespace == b.namespace
                    && (a.version.is_none() || b.version.is_none() || a.version == b.version)
            }
            Self::Type(a) => matches!(other, Item::Type(b) if same_type_body(&a.body, &b.body)),
            Self::Label(..) => matches!(other, Item::Label(..)),
            Self::Attribute(_, a) => matches!(other, Item::Attribute(_, b) if !a.needs_conversion_to(b)),
            Self::DomainDefault(_, a) => matches!(other, Item::DomainDefault(_, b) if a == b),
            Self::DomainCheck(_, a) => {
                matches!(other, Item::DomainCheck(_, b) if a.definition == b.definition)
            }
            Self::Sequence(a) => {
                let Item::Sequence(b) = other else { return false };
                a.definition == b.definition
                    && a.persistence == b.persistence
                    && a.is_identity() == b.is_identity()
            }
            Self::SequenceOwner(_, a) => matches!(other, Item::SequenceOwner(_, b) if a == b),
            Self::Routine(a) => matches!(other, Item::Routine(b) if a.definition == b.definition),
            Self::Event(a) => matches!(other, Item::Event(b) if a.same_definition(b)),
            Self::Relation(a) => {
                matches!(other, Item::Relation(b) if a.storage == b.storage && same_relation_body(a, b))
            }
            Self::Column(container, a) => {
                let Item::Column(_, b) = other else { return false };
                // The types of a view's columns follow from its query.
                (container.view().is_some() || !a.needs_conversion_to(b))
                    && a.generated == b.generated
                    && a.tuning == b.tuning
                    && a.traits == b.traits
            }
            Self::NotNull(.., a) => matches!(other, Item::NotNull(.., b) if a == b),
            Self::Default(_, old, a) => {
                matches!(other, Item::Default(_, new, b) if a == b && old.default_name == new.default_name)
            }
            Self::Identity(.., a) => matches!(other, Item::Identity(.., b) if a == b),
            Self::Check(_, a) => matches!(other, Item::Check(_, b) if a.definition == b.definition),
            Self::Index(_, a) => {
                matches!(other, Item::Index(_, b) if a.definition == b.definition && a.settings == b.settings)
            }
            Self::IndexAttachment(..) => matches!(other, Item::IndexAttachment(..)),
            Self::Parents(_, a) => matches!(other, Item::Parents(_, b) if a == b),
            Self::ForeignKey(_, a) => matches!(other, Item::ForeignKey(_, b) if a.definition == b.definition),
            Self::Trigger(_, a) => matches!(other, Item::Trigger(_, b) if a.definition == b.definition),
            Self::Rule(_, a) => matches!(other, Item::Rule(_, b) if a.definition == b.definition),
            Self::Policy(_, a) => matches!(other, Item::Policy(_, b) if a.definition == b.definition),
            Self::DefaultGrants(_) => matches!(other, Item::DefaultGrants(_)),
            Self::Verbatim(a) => matches!(other, Item::Verbatim(b) if a.statements == b.statements),
        }
    }
}

fn same_type_body(old: &TypeBody, new: &TypeBody) -> bool {
    match old {
        TypeBody::Enum(a) => matches!(new, TypeBody::Enum(b) if a == b),
        TypeBody::Composite(a) => matches!(new, TypeBody::Composite(b) if keeps_order(a, b)),
        TypeBody::Domain(a) => {
            let TypeBody::Domain(b) = new else { return false };
            a.base == b.base && a.collation == b.collation && a.not_null == b.not_null
        }
    }
}

/// Returns whether `new` consists of the remaining columns of `old` in their order, followed by the added ones.
fn keeps_order(old: &[Column], new: &[Column]) -> bool {
    let kept = old.iter().filter(|old| new.iter().any(|new| new.name == old.name));
    kept.zip(new).all(|(old, new)| old.name == new.name)
}

fn same_relation_body(old: &Relation, new: &Relation) -> bool {
    match &old.body {
        RelationBody::Table(a) => new.table().is_some_and(|b| {
            a.persistence == b.persistence
                && a.partitioning == b.partitioning
                && a.row_security == b.row_security
                && a.replica_identity == b.replica_identity
                && (&a.scheme, &a.module, &a.periods, a.history)
                    == (&b.scheme, &b.module, &b.periods, b.history)
        }),
        RelationBody::View(view) => {
            let [old_columns, new_columns] =
                [old, new].map(|relation| relation.local_columns().map(|column| &column.name));
            new.view() == Some(view) && old_columns.eq(new_columns)
        }
    }
}
