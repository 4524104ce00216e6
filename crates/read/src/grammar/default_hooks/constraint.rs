//! The kinds and attributes of constraints.

use ddlplan_model::{Check, Deferral, Index, IndexKind, Named, Validity};

use super::{DefaultHooks, index};
use crate::grammar::{
    ConstraintBody, ConstraintHeader, ConstraintHooks, ConstraintSyntax, IndexDraft, ReferenceOptions,
    ReferencingColumns, constraint_attributes,
};
use crate::{Cursor, Result, WrittenName};

/// The constraints that the shared statements have besides keys, checks and foreign keys.
pub enum OtherConstraint {
    /// `PRIMARY KEY USING INDEX` or `UNIQUE USING INDEX`.
    ExistingIndex {
        index: WrittenName,
        kind: IndexKind,
        deferral: Deferral,
    },
    NotNull(WrittenName, Validity),
    /// A check that `LIKE` copies from another table.
    CopiedCheck(Box<Named<Check>>),
    /// An index that `LIKE` copies from another table.
    CopiedIndex(Box<Index>),
}

const EXISTING_INDEXES: &[(&str, IndexKind)] = &[
    ("PRIMARY KEY USING INDEX", IndexKind::PrimaryKey),
    ("UNIQUE USING INDEX", IndexKind::UniqueConstraint),
];

impl ConstraintHooks for DefaultHooks<'_, '_> {
    type VendorConstraint<'a> = OtherConstraint;

    const CONSTRAINT_SYNTAX: ConstraintSyntax = ConstraintSyntax {
        starts: &[
            "CONSTRAINT",
            "CHECK",
            "UNIQUE",
            "PRIMARY",
            "FOREIGN",
            "EXCLUDE (",
            "EXCLUDE USING",
            "NOT NULL",
        ],
        table_keys: &[
            ("PRIMARY KEY", IndexKind::PrimaryKey),
            ("UNIQUE", IndexKind::UniqueConstraint),
            ("EXCLUDE", IndexKind::Exclusion),
        ],
        column_keys: ConstraintSyntax::STANDARD_KEYS,
        reference_options: ReferenceOptions::Once,
    };

    fn vendor_constraint<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        _: &mut ConstraintHeader,
        column: Option<&WrittenName>,
    ) -> Result<Option<ConstraintBody<'a, OtherConstraint>>> {
        // Most constraints have a list after their keywords, but `NOT NULL` and `USING INDEX` do not.
        let has_list = cursor.text_at(1) == "(" || cursor.text_at(2) == "(";
        let constraint = if column.is_some() || has_list {
            None
        } else if cursor.eat("NOT NULL") {
            let column = cursor.column_name()?;
            let validity = if cursor.eat("NOT VALID") { Validity::NotValid } else { Validity::Valid };
            Some(OtherConstraint::NotNull(column, validity))
        } else if let Some(kind) = cursor.choose(EXISTING_INDEXES) {
            let index = cursor.column_name()?;
            let deferral = constraint_attributes(cursor).deferral.unwrap_or_default();
            Some(OtherConstraint::ExistingIndex { index, kind, deferral })
        } else {
            None
        };
        Ok(constraint.map(ConstraintBody::Vendor))
    }

    fn key_prefix(
        &self,
        cursor: &mut Cursor<'_>,
        _: &mut ConstraintHeader,
        index: &mut IndexDraft<'_>,
    ) -> Result<()> {
        if index.definition.kind == IndexKind::Exclusion {
            index.definition.method = index::method(cursor)?;
        } else {
            index.definition.nulls_distinct = index::nulls_distinct(cursor).unwrap_or(true);
        }
        Ok(())
    }

    fn referencing_columns(
        &self,
        cursor: &mut Cursor<'_>,
        _: &mut ConstraintHeader,
    ) -> Result<ReferencingColumns> {
        columns_and_period(cursor)
    }

    fn referenced_columns(&self, cursor: &mut Cursor<'_>) -> Result<Vec<WrittenName>> {
        Ok(if cursor.is("(") { columns_and_period(cursor)?.names } else { Vec::new() })
    }

    fn constraint_suffix<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        _: &mut ConstraintHeader,
        body: &mut ConstraintBody<'a, OtherConstraint>,
    ) -> Result<()> {
        match body {
            ConstraintBody::Check(check) => {
                let attributes = constraint_attributes(cursor);
                check.inheritable = !attributes.no_inherit;
                check.validity = attributes.validity.unwrap_or_default();
            }
            ConstraintBody::Index(index) => {
                if index.definition.kind == IndexKind::Exclusion {
                    index.predicate = cursor.after("WHERE", Cursor::parenthesized)?;
                }
                index.definition.deferral = constraint_attributes(cursor).deferral.unwrap_or_default();
            }
            ConstraintBody::ForeignKey(reference) => {
                let attributes = constraint_attributes(cursor);
                reference.key.deferral = attributes.deferral.unwrap_or_default();
                reference.key.validity = attributes.validity.unwrap_or_default();
            }
            ConstraintBody::Vendor(_) => {}
        }
        Ok(())
    }
}

/// Parses the columns on either side of a foreign key, of which the last may be a period.
fn columns_and_period(cursor: &mut Cursor<'_>) -> Result<ReferencingColumns> {
    let mut temporal = false;
    let names = cursor.list(|cursor| {
        temporal = !cursor.is_any(&["PERIOD ,", "PERIOD )"]) && cursor.eat("PERIOD");
        cursor.column_name()
    })?;
    Ok(ReferencingColumns { names, temporal, index_name: None })
}
