//! Primary keys, unique constraints, foreign keys and checks, as written on a column or on the table.

use ddlplan_model::{
    FormerNames, Incidental, IndexKind, Matching, Meta, Name, Origin, ReferentialAction, Validity,
};

use super::{
    IndexDraft, IndexHooks, KeyDraft, KeyList, ReferenceDraft, ReferenceOptions, ReferencingColumns, index,
    references,
};
use crate::{Cursor, Result, Snippet, WrittenName};

/// A parsed constraint, or an index among a table's elements. `V` is the dialect's other kinds of constraint.
pub struct ConstraintDraft<'a, V> {
    pub header: ConstraintHeader,
    pub body: ConstraintBody<'a, V>,
}

/// The name of a constraint or index, and whatever else does not depend on its kind.
pub struct ConstraintHeader {
    pub name: Option<Name>,
    pub placement: Placement,
    pub if_not_exists: bool,
    pub comment: Option<Box<str>>,
    pub former_names: FormerNames,
    pub origin: Origin,
}

/// Where a constraint or index is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Placement {
    Column,
    Table,
    CreateIndex,
}

pub enum ConstraintBody<'a, V> {
    Check(CheckDraft<'a>),
    /// A primary key, a unique or exclusion constraint, or a plain index.
    Index(Box<IndexDraft<'a>>),
    ForeignKey(Box<ReferenceDraft>),
    Vendor(V),
}

pub struct CheckDraft<'a> {
    pub condition: Snippet<'a>,
    pub inheritable: bool,
    pub validity: Validity,
}

/// The keywords of a dialect's constraints.
pub struct ConstraintSyntax {
    /// The keywords that distinguish a table constraint from a column.
    pub starts: &'static [&'static str],
    pub table_keys: &'static [(&'static str, IndexKind)],
    pub column_keys: &'static [(&'static str, IndexKind)],
    pub reference_options: ReferenceOptions,
}

/// A dialect's part in parsing constraints.
pub trait ConstraintHooks: IndexHooks {
    type VendorConstraint<'a>;

    const CONSTRAINT_SYNTAX: ConstraintSyntax;

    /// Returns whether the next element of a table is a constraint rather than a column.
    #[inline]
    fn starts_constraint(&self, cursor: &Cursor<'_>) -> bool {
        cursor.is_any(Self::CONSTRAINT_SYNTAX.starts)
    }

    /// Parses what follows `CONSTRAINT`.
    fn constraint_name(&self, cursor: &mut Cursor<'_>, header: &mut ConstraintHeader) -> Result<()> {
        header.name = Some(cursor.name()?);
        Ok(())
    }

    /// Parses a vendor's kind or form of constraint, if one is next. It is tried before the common ones.
    /// `column` is set for a column constraint.
    fn vendor_constraint<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        header: &mut ConstraintHeader,
        column: Option<&WrittenName>,
    ) -> Result<Option<ConstraintBody<'a, Self::VendorConstraint<'a>>>>;

    /// Parses the vendor clauses between `PRIMARY KEY` or `UNIQUE` and the key list.
    fn key_prefix(
        &self,
        _cursor: &mut Cursor<'_>,
        _header: &mut ConstraintHeader,
        _index: &mut IndexDraft<'_>,
    ) -> Result<()> {
        Ok(())
    }

    /// Parses the part between `FOREIGN KEY` and `REFERENCES`.
    fn referencing_columns(
        &self,
        cursor: &mut Cursor<'_>,
        _header: &mut ConstraintHeader,
    ) -> Result<ReferencingColumns> {
        cursor.list(|cursor| self.column_name(cursor)).map(ReferencingColumns::from)
    }

    /// Parses the list of columns after the referenced table.
    fn referenced_columns(&self, cursor: &mut Cursor<'_>) -> Result<Vec<WrittenName>> {
        cursor.optional_list(|cursor| self.column_name(cursor))
    }

    /// Parses the word after `MATCH`.
    fn match_type(&self, cursor: &mut Cursor<'_>) -> Result<Matching> {
        cursor.expect_choice(&[("FULL", Matching::Full), ("SIMPLE", Matching::Simple)])
    }

    /// Returns the referential action that the engine stores for the stated one, or for none.
    fn stored_action(&self, stated: Option<ReferentialAction>) -> ReferentialAction {
        stated.unwrap_or_default()
    }

    /// Parses the clauses at the end of any constraint, such as `DEFERRABLE`.
    fn constraint_suffix<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        header: &mut ConstraintHeader,
        body: &mut ConstraintBody<'a, Self::VendorConstraint<'a>>,
    ) -> Result<()>;
}

impl ConstraintSyntax {
    pub const STANDARD_KEYS: &'static [(&'static str, IndexKind)] =
        &[("PRIMARY KEY", IndexKind::PrimaryKey), ("UNIQUE", IndexKind::UniqueConstraint)];
}

impl ConstraintHeader {
    pub fn new(placement: Placement, origin: Origin) -> Self {
        Self {
            name: None,
            placement,
            if_not_exists: false,
            comment: None,
            former_names: FormerNames::new(),
            origin,
        }
    }

    /// Splits the header into the stated name and the metadata of the new constraint or index.
    #[inline]
    pub fn into_parts(self) -> (Option<Name>, Meta) {
        let Self { name, comment, former_names, origin, .. } = self;
        (name, Meta { comment, former_names: Incidental(former_names), ..Meta::at(origin) })
    }
}

impl<V> ConstraintDraft<'_, V> {
    /// Returns the unnamed key that a clause of `column` implies.
    pub fn key_on(kind: IndexKind, column: WrittenName) -> Self {
        let header = ConstraintHeader::new(Placement::Column, column.origin);
        let index = IndexDraft { keys: vec![KeyDraft::column(column)], ..IndexDraft::new(kind) };
        Self { header, body: ConstraintBody::Index(Box::new(index)) }
    }

    /// Returns an unnamed element of a table that is of a vendor's kind.
    pub fn vendor(constraint: V, origin: Origin) -> Self {
        Self {
            header: ConstraintHeader::new(Placement::Table, origin),
            body: ConstraintBody::Vendor(constraint),
        }
    }
}

impl<V> ConstraintBody<'_, V> {
    /// Returns a mutable reference to the validity of a check or foreign key.
    pub fn validity_mut(&mut self) -> Option<&mut Validity> {
        match self {
            Self::Check(check) => Some(&mut check.validity),
            Self::ForeignKey(reference) => Some(&mut reference.key.validity),
            Self::Index(_) | Self::Vendor(_) => None,
        }
    }
}

impl<'a> CheckDraft<'a> {
    /// Parses the condition after `CHECK`.
    pub fn parse(cursor: &mut Cursor<'a>) -> Result<Self> {
        Ok(Self { condition: cursor.parenthesized()?, inheritable: true, validity: Validity::Valid })
    }
}

/// Parses a constraint that is an element of a table, or follows `ALTER TABLE … ADD`.
pub fn table_constraint<'a, H: ConstraintHooks>(
    hooks: &H,
    cursor: &mut Cursor<'a>,
) -> Result<ConstraintDraft<'a, H::VendorConstraint<'a>>> {
    let start = cursor.mark();
    let mut header = header(hooks, cursor, Placement::Table)?;
    let body = body(hooks, cursor, &mut header, None)?.ok_or_else(|| cursor.expected("a constraint"))?;
    header.former_names = cursor.element_hints(start);
    Ok(ConstraintDraft { header, body })
}

/// Parses an optional `CONSTRAINT name`.
#[inline(always)]
pub(super) fn header(
    hooks: &impl ConstraintHooks,
    cursor: &mut Cursor<'_>,
    placement: Placement,
) -> Result<ConstraintHeader> {
    let mut header = ConstraintHeader::new(placement, cursor.origin());
    if cursor.eat("CONSTRAINT") {
        hooks.constraint_name(cursor, &mut header)?;
    }
    Ok(header)
}

/// Parses the constraint after its name, if one is next. `column` is set for a column constraint.
pub(super) fn body<'a, H: ConstraintHooks>(
    hooks: &H,
    cursor: &mut Cursor<'a>,
    header: &mut ConstraintHeader,
    column: Option<&WrittenName>,
) -> Result<Option<ConstraintBody<'a, H::VendorConstraint<'a>>>> {
    let keys =
        if column.is_some() { H::CONSTRAINT_SYNTAX.column_keys } else { H::CONSTRAINT_SYNTAX.table_keys };
    let mut body = if let Some(body) = hooks.vendor_constraint(cursor, header, column)? {
        body
    } else if cursor.eat("CHECK") {
        ConstraintBody::Check(CheckDraft::parse(cursor)?)
    } else if let Some(kind) = cursor.choose(keys) {
        ConstraintBody::Index(key_constraint(hooks, cursor, header, kind, column)?)
    } else if let Some(column) = column.filter(|_| cursor.is("REFERENCES")) {
        ConstraintBody::ForeignKey(references(hooks, cursor, vec![column.clone()].into())?)
    } else if column.is_none() && cursor.eat("FOREIGN KEY") {
        let columns = hooks.referencing_columns(cursor, header)?;
        ConstraintBody::ForeignKey(references(hooks, cursor, columns)?)
    } else {
        return Ok(None);
    };
    hooks.constraint_suffix(cursor, header, &mut body)?;
    Ok(Some(body))
}

/// Parses what follows `PRIMARY KEY`, `UNIQUE` or the like. `column` is set for a column constraint.
pub fn key_constraint<'a, H: ConstraintHooks>(
    hooks: &H,
    cursor: &mut Cursor<'a>,
    header: &mut ConstraintHeader,
    kind: IndexKind,
    column: Option<&WrittenName>,
) -> Result<Box<IndexDraft<'a>>> {
    let mut index = Box::new(IndexDraft::new(kind));
    index.keys = column.map(|column| vec![KeyDraft::column(column.clone())]).unwrap_or_default();
    hooks.key_prefix(cursor, header, &mut index)?;
    if column.is_none() || H::INDEX_SYNTAX.key_list == KeyList::Optional {
        index::keys(hooks, cursor, &mut index)?;
    }
    while hooks.index_clause(cursor, header, &mut index)? {}
    Ok(index)
}
