//! The tables and columns that `FROM` clauses bring into scope.

use std::hash::BuildHasher;
use std::ops;

use ddlplan_model::{Case, Column, DataType, MentionForm, Name, QualifiedName, Reference, Relation};
use rustc_hash::FxBuildHasher;

use super::{Binder, WrittenName};
use crate::analysis::normal::unnumbered;
use crate::analysis::{Collation, Joins, LabelOrigin, Member, Row, Term};

/// One query's `FROM`, as far as it has been read.
#[derive(Default)]
pub(super) struct Level {
    pub items: Vec<FromItem>,
    /// The number of ranges so far, including those that a join's alias hides.
    pub positions: usize,
    /// The query's output columns. They are set when binding reaches the clauses that may name them.
    pub aliases: Vec<Field>,
}

/// A range, or a join of several.
#[derive(Default)]
pub(super) struct FromItem {
    pub ranges: Vec<Range>,
    /// The columns that an unqualified name can refer to, in the order in which `*` expands them.
    pub fields: Vec<Field>,
}

/// A range variable: a table, subquery, function or aliased join whose name can qualify a column.
#[derive(Clone)]
pub(super) struct Range {
    pub name: Name,
    pub row: Row,
    pub relation: Option<QualifiedName>,
    pub fields: Vec<Field>,
    pub has_more_columns: bool,
    pub is_scalar: bool,
    /// The range's index in [`Binder::relation_uses`], if it is a relation without an alias.
    pub relation_use: Option<usize>,
}

#[derive(Clone)]
pub(super) struct Field {
    pub name: Name,
    /// The field's value, labelled with `name`.
    pub term: Term,
    /// The range that it can be qualified with.
    pub row: Option<Row>,
    /// Whether `*` leaves it out.
    pub is_invisible: bool,
}

/// A relation without an alias, and the qualifiers that repeat its name.
pub(super) struct RelationUse {
    pub relation: QualifiedName,
    pub name: Option<ops::Range<usize>>,
    pub qualifiers: Vec<ops::Range<usize>>,
    /// Whether the name is also used where a rename cannot rewrite it, so the old name must stay as an alias.
    pub keeps_name: bool,
}

impl Field {
    pub fn new(name: Name, term: Term, origin: LabelOrigin) -> Self {
        let row = term.as_column().map(|column| column.row);
        Self { term: term.labelled(name.clone(), origin), name, row, is_invisible: false }
    }

    pub fn positional(
        row: Row,
        position: usize,
        name: Name,
        data_type: DataType,
        collation: Collation,
    ) -> Self {
        Self::new(
            name,
            Term::column(row, Member::Position(position), collation).typed(data_type),
            LabelOrigin::Name,
        )
    }

    pub fn stored(row: Row, reference: Reference, column: &Column) -> Self {
        Self {
            is_invisible: column.traits().invisible,
            ..Self::declared(row, Member::Stored(reference.clone()), column, LabelOrigin::Column(reference))
        }
    }

    pub fn attribute(row: Row, attribute: &Column) -> Self {
        Self::declared(row, Member::Named(attribute.name.clone()), attribute, LabelOrigin::Name)
    }

    fn declared(row: Row, member: Member, column: &Column, origin: LabelOrigin) -> Self {
        let collation = column.collation.as_deref().cloned().map_or(Collation::Default, Collation::Named);
        Self::new(
            column.name.clone(),
            Term::column(row, member, collation).typed(column.data_type.clone()),
            origin,
        )
    }

    pub fn all_of(row: Row, relation: &Relation) -> Vec<Self> {
        let reference = |column: &Column| match row {
            Row::Own | Row::Old | Row::New => Reference::OwnColumn(column.name.clone()),
            _ => Reference::Column(relation.name.clone(), column.name.clone()),
        };
        relation.columns.iter().map(|column| Self::stored(row, reference(column), column)).collect()
    }

    /// Gives the field an alias, which renaming the underlying column does not affect.
    pub fn rename(&mut self, name: Name) {
        self.term.update(|term| term.labelled(name.clone(), LabelOrigin::Name));
        self.name = name;
    }
}

impl Range {
    pub fn new(name: Name, row: Row, fields: Vec<Field>) -> Self {
        Self {
            name,
            row,
            fields,
            relation: None,
            has_more_columns: false,
            is_scalar: false,
            relation_use: None,
        }
    }

    /// Adds a column that is identified by its position.
    pub fn push(&mut self, name: Name, data_type: DataType, collation: Collation) {
        self.fields.push(Field::positional(self.row, self.fields.len(), name, data_type, collation));
    }

    /// Returns whether the column at `position` is called `name`, or is printed so to distinguish it from a duplicate.
    pub fn has_column_name(&self, position: usize, name: &Name) -> bool {
        self.fields.get(position).is_some_and(|field| {
            let has_duplicate = || self.fields[..position].iter().any(|earlier| earlier.name == field.name);
            field.name == *name || (unnumbered(name) == Some(&field.name) && has_duplicate())
        })
    }

    /// Returns a term for an unknown column that the range is assumed to have.
    pub fn presumed(&self, name: &Name) -> Term {
        let (member, origin) = match &self.relation {
            Some(relation) => {
                let reference = Reference::Column(relation.clone(), name.clone());
                (Member::Stored(reference.clone()), LabelOrigin::Column(reference))
            }
            None => (Member::Named(name.clone()), LabelOrigin::Name),
        };
        Term::column(self.row, member, Collation::Uncertain).labelled(name.clone(), origin)
    }
}

impl From<Range> for FromItem {
    fn from(range: Range) -> Self {
        Self { fields: range.fields.clone(), ranges: vec![range] }
    }
}

impl FromItem {
    pub fn field(&self, name: &Name, case: Case) -> Option<&Field> {
        self.fields.iter().find(|field| case.same(&field.name, name))
    }

    pub fn open_ranges(&self) -> impl Iterator<Item = &Range> {
        self.ranges.iter().filter(|range| range.has_more_columns)
    }
}

impl Level {
    pub fn ranges(&self) -> impl DoubleEndedIterator<Item = &Range> {
        self.items.iter().flat_map(|item| &item.ranges)
    }
}

impl Binder<'_> {
    /// Runs `bind` in a new query level.
    pub(super) fn nested<R>(&mut self, bind: impl FnOnce(&mut Self) -> R) -> R {
        self.levels.push(Level::default());
        let result = bind(self);
        self.levels.pop();
        result
    }

    pub(super) fn level(&mut self) -> &mut Level {
        self.levels.last_mut().expect("ranges are bound within a query")
    }

    pub(super) fn next_row(&mut self) -> Row {
        let position = self.level().positions;
        self.level().positions += 1;
        Row::Range { depth: self.levels.len(), position }
    }

    /// Allocates a row for a range. If the engine reorders joins, the row is identified by name instead of position.
    pub(super) fn row_named(&mut self, name: &str) -> Row {
        match (self.next_row(), self.semantics.joins()) {
            (Row::Range { depth, .. }, Joins::Flattened) => {
                Row::Range { depth, position: FxBuildHasher.hash_one(name) as usize }
            }
            (row, _) => row,
        }
    }

    pub(super) fn find_range(&self, written: &WrittenName) -> Option<&Range> {
        let namespace = written.namespace.clone().map(|namespace| self.scope.namespace(namespace));
        let is_in_namespace = |range: &Range| {
            let range_namespace = range.relation.as_ref().map(|relation| &relation.namespace);
            namespace.as_ref().is_none_or(|namespace| range_namespace == Some(namespace))
        };
        let mut ranges = self.levels.iter().rev().flat_map(|level| level.ranges().rev());
        ranges.find(|range| self.naming.relations.same(&range.name, &written.name) && is_in_namespace(range))
    }

    pub(super) fn keep_name(&mut self, relation_use: Option<usize>) {
        if let Some(position) = relation_use {
            self.relation_uses[position].keeps_name = true;
        }
    }

    pub(super) fn mention_relations(&mut self) {
        for RelationUse { relation, name, qualifiers, keeps_name } in std::mem::take(&mut self.relation_uses)
        {
            let reference = Reference::Relation(relation);
            if keeps_name {
                self.mention(name, MentionForm::NameAndAlias(reference));
                continue;
            }
            for range in name.into_iter().chain(qualifiers) {
                self.mention(Some(range), MentionForm::Name(reference.clone()));
            }
        }
    }
}
