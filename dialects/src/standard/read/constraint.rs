//! The vendor clauses of constraints.

use ddlplan_model::{Deferral, IndexKind, Name, Options, Origin, ReferentialAction, Validity};
use ddlplan_read::grammar::{
    CheckDraft, ConstraintBody, ConstraintHeader, ConstraintHooks, ConstraintSyntax, IndexDraft, Placement,
    ReferenceOptions, ReferencingColumns, constraint_attributes, key_constraint, references,
};
use ddlplan_read::{Cursor, ReadError, Result, Snippet, WrittenName};

use super::column::value;
use super::names::local;
use super::{Condition, Reader};
use crate::standard::semantics::matches_pattern;
use crate::standard::template::Extent;

pub enum VendorConstraint<'a> {
    /// `DEFAULT value FOR column`.
    Default(Snippet<'a>, WrittenName),
    /// `PERIOD FOR SYSTEM_TIME (…)`, which is kept as text.
    Period(Name),
}

const TABLE_KEYS: &[(&str, IndexKind)] = &[
    ("PRIMARY KEY", IndexKind::PrimaryKey),
    ("UNIQUE KEY", IndexKind::UniqueConstraint),
    ("UNIQUE", IndexKind::UniqueConstraint),
    ("INDEX", IndexKind::Plain),
    ("KEY", IndexKind::Plain),
];
const COLUMN_KEYS: &[(&str, IndexKind)] = &[
    ("PRIMARY KEY", IndexKind::PrimaryKey),
    ("UNIQUE KEY", IndexKind::UniqueConstraint),
    ("UNIQUE", IndexKind::UniqueConstraint),
    ("INDEX", IndexKind::Plain),
];

/// Parses a constraint state, such as `ENABLE NOVALIDATE`.
pub fn state(cursor: &mut Cursor<'_>) -> Option<Validity> {
    cursor.choose(&[
        ("ENABLE NOVALIDATE", Validity::NotValid),
        ("ENABLE VALIDATE", Validity::Valid),
        ("ENABLE", Validity::Valid),
        ("DISABLE NOVALIDATE", Validity::NotEnforced),
        ("DISABLE", Validity::NotEnforced),
        ("NOVALIDATE", Validity::NotValid),
        ("VALIDATE", Validity::Valid),
    ])
}

impl ConstraintHooks for Reader<'_, '_> {
    type VendorConstraint<'a> = VendorConstraint<'a>;

    const CONSTRAINT_SYNTAX: ConstraintSyntax = ConstraintSyntax {
        starts: &["CONSTRAINT", "CHECK", "UNIQUE", "PRIMARY KEY", "FOREIGN KEY", "DEFAULT"],
        table_keys: TABLE_KEYS,
        column_keys: COLUMN_KEYS,
        reference_options: ReferenceOptions::RepeatedActions,
    };

    /// `INDEX` and `KEY` may also be the names of columns.
    fn starts_constraint(&self, cursor: &Cursor<'_>) -> bool {
        let is_index = cursor.is_any(&["INDEX", "KEY"]) && !self.is_type_at(cursor, 1);
        is_index || cursor.is_any(Self::CONSTRAINT_SYNTAX.starts)
    }

    fn constraint_name(&self, cursor: &mut Cursor<'_>, header: &mut ConstraintHeader) -> Result<()> {
        if header.placement == Placement::Column {
            header.name = Some(cursor.label()?);
        } else {
            header.if_not_exists = Condition::parse(cursor) == Condition::IfPossible;
            header.name = Some(cursor.written_label()?.name);
            header.comment = cursor.after("COMMENT", Cursor::string)?.map(Into::into);
        }
        Ok(())
    }

    fn vendor_constraint<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        header: &mut ConstraintHeader,
        column: Option<&WrittenName>,
    ) -> Result<Option<ConstraintBody<'a, VendorConstraint<'a>>>> {
        Ok(Some(match column {
            _ if cursor.text_at(1) != "(" && cursor.eat("CHECK") => {
                let mut options = Options::default();
                self.constraint_clause(cursor, &mut options);
                refuse_on_check(&options, Deferral::NotDeferrable, header.origin)?;
                ConstraintBody::Check(CheckDraft::parse(cursor)?)
            }
            Some(column) if cursor.eat("FOREIGN KEY") => {
                let columns = if cursor.is("(") { cursor.list(local)? } else { vec![column.clone()] };
                ConstraintBody::ForeignKey(references(self, cursor, columns.into())?)
            }
            None if cursor.eat("DEFAULT") => {
                let value = value(cursor)?;
                cursor.expect("FOR")?;
                let column = local(cursor)?;
                cursor.eat("WITH VALUES");
                ConstraintBody::Vendor(VendorConstraint::Default(value, column))
            }
            None if cursor.text_at(2) != "(" && cursor.eat_any(&["UNIQUE KEY", "UNIQUE INDEX"]) => {
                header.name.get_or_insert(cursor.label()?);
                ConstraintBody::Index(key_constraint(
                    self,
                    cursor,
                    header,
                    IndexKind::UniqueConstraint,
                    None,
                )?)
            }
            _ => return Ok(None),
        }))
    }

    fn key_prefix(
        &self,
        cursor: &mut Cursor<'_>,
        header: &mut ConstraintHeader,
        index: &mut IndexDraft<'_>,
    ) -> Result<()> {
        if index.definition.kind == IndexKind::Plain {
            let is_on_table = header.placement == Placement::Table;
            header.name = (!(is_on_table && cursor.is("("))).then(|| cursor.label()).transpose()?;
            if is_on_table && cursor.eat("UNIQUE") {
                index.definition.kind = IndexKind::Unique;
            }
        }
        index.definition.method = self.method(cursor);
        Ok(())
    }

    fn referencing_columns(
        &self,
        cursor: &mut Cursor<'_>,
        header: &mut ConstraintHeader,
    ) -> Result<ReferencingColumns> {
        if !cursor.is("(") {
            header.name.get_or_insert(cursor.label()?);
        }
        let columns = cursor.list(local)?;
        cursor.after("INDEX", Cursor::written_label)?;
        Ok(columns.into())
    }

    fn stored_action(&self, stated: Option<ReferentialAction>) -> ReferentialAction {
        match stated.unwrap_or_default() {
            ReferentialAction::Restrict if self.engine.profile.capabilities.restrict_is_no_action => {
                ReferentialAction::NoAction
            }
            action => action,
        }
    }

    fn constraint_suffix<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        header: &mut ConstraintHeader,
        body: &mut ConstraintBody<'a, VendorConstraint<'a>>,
    ) -> Result<()> {
        match body {
            ConstraintBody::Check(check) => {
                let mut options = Options::default();
                let (validity, deferral) = self.constraint_states(cursor, &mut options);
                refuse_on_check(&options, deferral, header.origin)?;
                check.validity = validity;
            }
            ConstraintBody::Index(index) => self.key_states(cursor, header, index)?,
            ConstraintBody::ForeignKey(reference) => {
                let key = &mut reference.key;
                (key.validity, key.deferral) = self.constraint_states(cursor, &mut key.options);
            }
            ConstraintBody::Vendor(_) => {}
        }
        Ok(())
    }
}

impl Reader<'_, '_> {
    /// Returns whether `name` looks like a constraint name that the server generated.
    pub(super) fn is_generated_name(&self, name: &str) -> bool {
        self.engine.profile.words.server_names.iter().any(|pattern| matches_pattern(pattern, name))
    }

    fn is_type_at(&self, cursor: &Cursor<'_>, position: usize) -> bool {
        let mut ahead = cursor.clone();
        ahead.rewind(cursor.mark() + position);
        !cursor.text_at(position).is_empty()
            && self
                .engine
                .parse_type(&mut ahead, &self.session.scope(None))
                .is_ok_and(|data_type| data_type.named().is_none())
    }

    /// Parses one of the profile's constraint clauses into `options`, if one is next.
    fn constraint_clause(&self, cursor: &mut Cursor<'_>, options: &mut Options) {
        self.engine.profile.clauses.constraint.take(
            cursor,
            Extent::ElementClause,
            self.session.names(),
            options,
        );
    }

    pub(super) fn constraint_states(
        &self,
        cursor: &mut Cursor<'_>,
        options: &mut Options,
    ) -> (Validity, Deferral) {
        let (mut validity, mut deferral) = (Validity::Valid, Deferral::NotDeferrable);
        loop {
            let start = cursor.mark();
            self.constraint_clause(cursor, options);
            let stated = constraint_attributes(cursor);
            deferral =
                stated.deferral.filter(|stated| *stated != Deferral::NotDeferrable).unwrap_or(deferral);
            validity = stated
                .validity
                .or_else(|| (!cursor.is("ENABLE QUERY")).then(|| state(cursor)).flatten())
                .unwrap_or(validity);
            if cursor.mark() == start {
                return (validity, deferral);
            }
        }
    }
}

/// Fails if a check has a clause that the model cannot hold.
fn refuse_on_check(options: &Options, deferral: Deferral, origin: Origin) -> Result<()> {
    let deferrable = (deferral != Deferral::NotDeferrable).then_some("DEFERRABLE");
    let Some(clause) = options.iter().map(|(_, clause)| clause.as_str()).chain(deferrable).next() else {
        return Ok(());
    };
    let remedy = "remove it, and add it to the database by hand";
    Err(ReadError::new(origin, format!("{clause} is not supported on a check"), remedy))
}
