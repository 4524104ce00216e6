//! The steps of a plan, before they are written as SQL.

use crate::{
    Column, Item, Kind, Lineage, Name, ObjectId, Pair, QualifiedName, Relation, Rename, Sequence, Target,
};

#[derive(Clone, Debug)]
pub enum Step<'a> {
    Create(Bundle<'a>),
    Drop(Bundle<'a>),
    /// Changes a definition in place.
    Alter(Pair<Item<'a>>),
    Comment(Pair<Item<'a>>),
    Grants(Pair<Item<'a>>),
    Owner(Pair<Item<'a>>),
    Rename(Rename),
    AddLabels(&'a LabelAddition),
    /// Detaches a table from its parents.
    Detach(&'a QualifiedName, &'a Lineage),
    /// Sets a new sequence to continue from the old sequence or from the column's values.
    SyncSequence(Counter<'a>, &'a Sequence),
    /// Copies the rows into a rebuilt table from the old table, which has a temporary name.
    CopyRows(Pair<&'a Relation>),
    CombinedAlter(CombinedAlter<'a>),
}

/// Changes to one table that the engine makes in a single statement.
#[derive(Clone, Debug)]
pub struct CombinedAlter<'a> {
    /// The table before and after. In the old version, the columns have the names that they have before this step.
    pub tables: Pair<&'a Relation>,
    /// The individual changes. If columns are reordered, these include a [`Step::Alter`] of the table.
    pub steps: Vec<Step<'a>>,
}

/// An item with the parts that are created or dropped in the same step.
#[derive(Clone, Debug)]
pub struct Bundle<'a> {
    pub head: Item<'a>,
    /// The parts of the head, with each container before its own parts.
    pub parts: Vec<Item<'a>>,
    /// The items of child tables that the engine changes automatically, so they need no statement.
    pub cascaded: Vec<Item<'a>>,
    /// The head's version in the other schema, if the item is dropped and recreated.
    pub counterpart: Option<Item<'a>>,
    pub rows: Rows,
}

/// What happens to the rows of a table that is dropped and recreated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rows {
    HeldInCopy,
    /// The rows are lost, as when a drop is undone.
    Gone,
}

impl<'a> Bundle<'a> {
    pub fn of(head: Item<'a>) -> Self {
        Self { head, parts: Vec::new(), cascaded: Vec::new(), counterpart: None, rows: Rows::HeldInCopy }
    }

    /// Returns the head and its parts.
    pub fn items(&self) -> impl Iterator<Item = Item<'a>> + use<'a, '_> {
        std::iter::once(self.head).chain(self.parts.iter().copied())
    }
}

/// Labels that are added to an enum whose other labels keep their order.
#[derive(Clone, Debug)]
pub struct LabelAddition {
    pub user_type: QualifiedName,
    pub labels: Pair<Vec<Name>>,
}

#[derive(Clone, Copy, Debug)]
pub enum Counter<'a> {
    Sequence(&'a Sequence),
    /// The last value in a column that had no sequence.
    Column(&'a Relation, &'a Column),
}

impl<'a> Step<'a> {
    /// Returns the item that the step acts on: the old version for a drop, and otherwise the new version.
    pub fn item(&self) -> Option<Item<'a>> {
        match self {
            Self::Create(bundle) | Self::Drop(bundle) => Some(bundle.head),
            Self::Alter(pair) | Self::Comment(pair) | Self::Grants(pair) | Self::Owner(pair) => {
                Some(pair.new)
            }
            Self::SyncSequence(_, sequence) => Some(Item::Sequence(sequence)),
            Self::CopyRows(tables) | Self::CombinedAlter(CombinedAlter { tables, .. }) => {
                Some(Item::Relation(tables.new))
            }
            Self::Rename(_) | Self::AddLabels(_) | Self::Detach(..) => None,
        }
    }

    pub fn target(&self) -> Target {
        match self {
            Self::Create(bundle) | Self::Drop(bundle) => bundle.head.target(),
            Self::Alter(pair) | Self::Comment(pair) | Self::Grants(pair) | Self::Owner(pair) => {
                pair.new.target()
            }
            Self::SyncSequence(_, sequence) => Item::Sequence(sequence).target(),
            Self::CopyRows(tables) | Self::CombinedAlter(CombinedAlter { tables, .. }) => {
                Item::Relation(tables.new).target()
            }
            Self::Rename(rename) => Target { kind: rename.kind, id: rename.ids.new.clone() },
            Self::AddLabels(addition) => {
                Target { kind: Kind::Type, id: ObjectId::Type(addition.user_type.clone()) }
            }
            Self::Detach(table, _) => Target { kind: Kind::Table, id: ObjectId::Relation((*table).clone()) },
        }
    }

    /// Returns the steps of a combined `ALTER`, or just this step for any other kind.
    pub fn members(&self) -> &[Self] {
        if let Self::CombinedAlter(combined_alter) = self {
            &combined_alter.steps
        } else {
            std::slice::from_ref(self)
        }
    }

    pub fn bundle(&self) -> Option<&Bundle<'a>> {
        if let Self::Create(bundle) | Self::Drop(bundle) = self { Some(bundle) } else { None }
    }

    /// Returns both versions of the table, if this step drops or recreates it while its rows are held in a copy.
    pub fn rebuilt_table(&self) -> Option<Pair<&'a Relation>> {
        let bundle = self.bundle().filter(|bundle| bundle.rows == Rows::HeldInCopy)?;
        let table = |item| {
            if let Item::Relation(relation) = item { relation.table().and(Some(relation)) } else { None }
        };
        let tables = Pair::new(table(bundle.head)?, table(bundle.counterpart?)?);
        Some(if matches!(self, Self::Drop(_)) { tables } else { tables.reversed() })
    }

    /// Returns the table that this step copies rows from and the table that it copies them to.
    pub fn transfer(&self) -> Option<Pair<&'a Relation>> {
        match self {
            Self::CopyRows(tables) => Some(*tables),
            Self::Create(_) => self.rebuilt_table(),
            Self::Drop(_)
            | Self::Alter(_)
            | Self::Comment(_)
            | Self::Grants(_)
            | Self::Owner(_)
            | Self::Rename(_)
            | Self::AddLabels(_)
            | Self::Detach(..)
            | Self::SyncSequence(..)
            | Self::CombinedAlter(_) => None,
        }
    }

    /// Returns whether the step drops something that is not recreated.
    pub fn drops_permanently(&self) -> bool {
        matches!(self, Self::Drop(bundle) if bundle.counterpart.is_none())
    }

    /// Returns the items whose rows, values or counter this step destroys.
    pub fn destroyed(&self) -> Vec<Item<'a>> {
        let bundle = match self {
            Self::Drop(bundle) if self.rebuilt_table().is_none() => bundle,
            Self::CombinedAlter(combined_alter) => {
                return combined_alter.steps.iter().flat_map(Self::destroyed).collect();
            }
            Self::Create(_)
            | Self::Drop(_)
            | Self::Alter(_)
            | Self::Comment(_)
            | Self::Grants(_)
            | Self::Owner(_)
            | Self::Rename(_)
            | Self::AddLabels(_)
            | Self::Detach(..)
            | Self::SyncSequence(..)
            | Self::CopyRows(_) => return Vec::new(),
        };
        let holds_data = |item: Item<'_>| match item {
            Item::Relation(relation) => relation.table().is_some(),
            Item::Column(container, column) => container.table().is_some() && column.generated.is_none(),
            Item::Sequence(_) | Item::Attribute(..) => true,
            Item::Namespace(_) | Item::Extension(_) | Item::DefaultGrants(_) | Item::Verbatim(_) => false,
            Item::Type(_) | Item::Routine(_) | Item::Event(_) => false,
            Item::Label(..) | Item::DomainDefault(..) | Item::DomainCheck(..) => false,
            Item::NotNull(..) | Item::Default(..) | Item::Identity(..) => false,
            Item::Check(..) | Item::Index(..) | Item::IndexAttachment(..) | Item::ForeignKey(..) => false,
            Item::Trigger(..) | Item::Rule(..) | Item::Policy(..) => false,
            Item::SequenceOwner(..) | Item::Parents(..) => false,
        };
        if holds_data(bundle.head) {
            return vec![bundle.head];
        }
        bundle.parts.iter().copied().filter(|part| matches!(part, Item::Sequence(_))).collect()
    }
}
