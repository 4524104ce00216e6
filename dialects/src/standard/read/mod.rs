//! Parses the statements that these dialects share. The grammar accepts the syntax of all of them, and leaves it to the
//! engine to reject syntax that it lacks.

mod add_constraint;
mod add_index;
mod alter;
mod alter_column;
mod column;
mod comment;
mod constraint;
mod data_type;
mod drop;
mod dynamic;
mod edits;
mod expression;
mod finish;
mod grant;
mod index;
mod names;
mod program;
mod sequence;
mod table;
mod templated;
mod unmodelled;
mod view;

use std::sync::Arc;

use ddlplan_model::{DataType, Effects, GrantClass, Name};
use ddlplan_read::analysis::Semantics;
use ddlplan_read::grammar::{ConstraintHeader, OnExisting};
use ddlplan_read::{Client, Cursor, Lexicon, Result, Rewriter, Scope, Session, Syntax, TokenKind};

pub(super) use self::index::STATE;
pub(super) use self::table::{KIND, PERIOD};
pub(super) use self::view::{HEAD, TAIL};
use super::Standard;
use crate::shared::scripts::inclusion;

/// A session, with the dialect that it reads.
pub struct Reader<'r, 's> {
    engine: &'r Standard,
    pub session: &'r mut Session<'s>,
}

/// Whether a statement has `IF EXISTS` or `IF NOT EXISTS`.
#[derive(Clone, Copy, PartialEq)]
pub enum Condition {
    Always,
    IfPossible,
}

impl Condition {
    fn parse(cursor: &mut Cursor<'_>) -> Self {
        if cursor.eat_any(&["IF EXISTS", "IF NOT EXISTS"]) { Self::IfPossible } else { Self::Always }
    }

    fn of(header: &ConstraintHeader) -> Self {
        if header.if_not_exists { Self::IfPossible } else { Self::Always }
    }

    fn tolerate(self, outcome: Result<()>) -> Result<()> {
        match outcome {
            Err(problem) if self == Self::IfPossible && (problem.is_missing() || problem.is_duplicate()) => {
                Ok(())
            }
            other => other,
        }
    }
}

impl Syntax for Standard {
    fn lexicon(&self) -> Lexicon {
        self.profile.lexicon
    }

    fn client(&self) -> Option<&dyn Client> {
        Some(self.vendor.client())
    }

    fn rewriters(&self) -> &[Arc<dyn Rewriter>] {
        &self.rewriters
    }

    fn effects(&self, statement: Cursor<'_>) -> Effects {
        self.vendor.effects(statement)
    }

    fn semantics(&self) -> &dyn Semantics {
        self
    }

    fn data_type(&self, cursor: &mut Cursor<'_>, scope: &Scope<'_>) -> Result<DataType> {
        self.parse_type(cursor, scope)
    }

    fn statement(&self, session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<bool> {
        Reader { engine: self, session }.statement(cursor)
    }

    fn finish(&self, session: &mut Session<'_>) -> Result<()> {
        Reader { engine: self, session }.finish()
    }

    fn signature(&self, session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<Box<[DataType]>> {
        let parameters = Reader { engine: self, session }.parameters(cursor)?;
        Ok(parameters.into_iter().map(|parameter| parameter.data_type).collect())
    }

    fn privileges(&self, class: GrantClass) -> &[Name] {
        let privileges = &self.profile.privileges;
        match class {
            GrantClass::Table => &privileges.table,
            GrantClass::Column => &privileges.column,
            GrantClass::Sequence => &privileges.sequence,
            GrantClass::Routine => &privileges.routine,
            GrantClass::Namespace | GrantClass::Type => &[],
        }
    }
}

impl Reader<'_, '_> {
    /// Applies one statement. Returns `false` to leave it to the grammar that all engines share.
    fn statement(&mut self, cursor: &mut Cursor<'_>) -> Result<bool> {
        let engine = self.engine;
        if engine.vendor.statement(self, cursor)? || self.templated(cursor)? {
            return Ok(true);
        }
        cursor.rewind(0);
        let opens_with = |phrases: &[String]| phrases.iter().any(|phrase| cursor.is(phrase));
        if opens_with(&engine.profile.script.refused) {
            return Err(inclusion(cursor, format!("{} brings in SQL from elsewhere", cursor.text_at(0))));
        } else if cursor.eat_any(&[
            "SET SCHEMA",
            "SET CURRENT SCHEMA",
            "SET CURRENT_SCHEMA",
            "ALTER SESSION SET CURRENT_SCHEMA",
        ]) {
            self.use_schema(cursor)?;
        } else if engine.profile.script.skipped.iter().any(|phrase| cursor.is(phrase)) {
            cursor.advance();
            cursor.skip_statement()?;
        } else if cursor.is_any(&["BEGIN", "DECLARE", "EXECUTE IMMEDIATE"]) {
            self.dynamic(cursor)?;
        } else if cursor.eat("CREATE") {
            self.check_lengths(cursor)?;
            self.create(cursor)?;
        } else if cursor.eat("ALTER") {
            self.check_lengths(cursor)?;
            self.alter(cursor)?;
        } else if cursor.eat("DROP") {
            self.drop(cursor)?;
        } else if cursor.eat("COMMENT ON") {
            self.comment_on(cursor)?;
        } else if cursor.is_any(&["GRANT", "REVOKE", "DENY"]) {
            self.grant(cursor)?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    pub fn use_schema(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        cursor.eat("=");
        let name = if cursor.kind_at(0) == Some(TokenKind::String) {
            Name::new(cursor.string()?.trim_end())
        } else {
            cursor.label()?
        };
        self.session.set_search_path(vec![self.session.names().namespace(name)]);
        Ok(())
    }

    fn create(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let on_existing =
            if cursor.eat("OR ALTER") { OnExisting::Replace } else { OnExisting::parse(cursor) };
        while cursor.eat_any(&["FORCE", "NO FORCE", "NOFORCE", "EDITIONABLE", "NONEDITIONABLE"]) {}
        let start = cursor.mark();
        let words = &self.engine.profile.words;
        let table_kind = words
            .table_kinds
            .iter()
            .chain(&words.usual_table_kinds)
            .find(|kind| cursor.eat(&format!("{kind} TABLE")));
        if table_kind.is_some() || cursor.eat("TABLE") {
            return self.create_table(cursor, table_kind.filter(|kind| words.table_kinds.contains(kind)));
        }
        if self.create_unmodelled(cursor)? {
            return Ok(());
        }
        if let Some(index) = self.index_head(cursor) {
            return self.create_index(cursor, index);
        }
        cursor.rewind(start);
        if cursor.eat("SEQUENCE") {
            self.create_sequence(cursor, on_existing)
        } else if cursor.eat("SCHEMA") {
            self.create_schema(cursor)
        } else {
            self.create_from_text(cursor, on_existing)
        }
    }

    /// Parses the definition of a view, trigger or routine, which may replace an existing one.
    fn create_from_text(&mut self, cursor: &mut Cursor<'_>, on_existing: OnExisting) -> Result<()> {
        if cursor.is_any(&["VIEW", "MATERIALIZED VIEW"]) {
            self.create_view(cursor, on_existing)
        } else if cursor.eat("TRIGGER") {
            self.create_trigger(cursor, on_existing)
        } else if cursor.is_any(&["FUNCTION", "PROCEDURE", "PROC"]) {
            self.create_routine(cursor, on_existing)
        } else {
            Err(cursor.expected("the kind of object to create"))
        }
    }
}
