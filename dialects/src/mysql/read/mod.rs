//! The statements of MySQL and MariaDB.

mod alter;
mod column;
mod constant;
mod constraint;
mod data_type;
mod default;
mod edits;
mod effects;
mod event;
mod foreign_key;
mod index;
mod keys;
mod objects;
mod options;
mod partition;
mod program;
mod routine;
mod script;
mod sequence;
mod table;
mod trigger;
mod view;

use std::sync::Arc;

use ddlplan_model::{Case, DataType, Effects, Options, Origin, QualifiedName, Role};
use ddlplan_read::analysis::Semantics;
use ddlplan_read::grammar::OnExisting;
use ddlplan_read::{Cursor, Lexicon, ReadError, Result, Rewriter, Scope, Session, Syntax};

pub(super) use self::options::{DIRECTORIES, TABLESPACE};
pub(super) use self::sequence::DEFAULT_CACHE;
pub(super) use self::view::{ALGORITHM, SECURITY};
use super::{Feature, MySql};

/// How the names of columns, indexes and constraints compare.
const CASE: Case = Case::Preserved;

impl Syntax for MySql {
    fn lexicon(&self) -> Lexicon {
        self.lexicon
    }

    fn rewriters(&self) -> &[Arc<dyn Rewriter>] {
        &self.adjustments.rewriters
    }

    fn effects(&self, statement: Cursor<'_>) -> Effects {
        effects::of(statement)
    }

    fn semantics(&self) -> &dyn Semantics {
        self
    }

    fn data_type(&self, cursor: &mut Cursor<'_>, _: &Scope<'_>) -> Result<DataType> {
        Ok(self.type_draft(cursor)?.data_type)
    }

    fn statement(&self, session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<bool> {
        if self.script_statement(session, cursor)? {
            return Ok(true);
        }
        cursor.rewind(0);
        script::reject_pipes_as_concat(session, cursor)?;
        if cursor.eat("CREATE") {
            self.create(session, cursor)?;
        } else if cursor.eat("ALTER") {
            self.alter(session, cursor)?;
        } else if cursor.eat("DROP INDEX") {
            self.drop_index(session, cursor)?;
        } else if cursor.eat("DROP") {
            objects::drop(session, cursor)?;
        } else if cursor.eat_any(&["RENAME TABLE", "RENAME TABLES"]) {
            objects::rename_tables(session, cursor)?;
        } else if cursor.is("ROLLBACK") {
            // The shared grammar reports the error for this statement.
            return Ok(false);
        } else {
            return Err(cursor.expected("a statement"));
        }
        Ok(true)
    }

    fn finish(&self, session: &mut Session<'_>) -> Result<()> {
        foreign_key::resolve_foreign_keys(session)
    }
}

/// The clauses between `CREATE` or `ALTER` and the kind of object.
struct Preamble {
    on_existing: OnExisting,
    definer: Option<Box<Role>>,
    view_options: Options,
}

impl Preamble {
    fn parse(cursor: &mut Cursor<'_>) -> Result<Self> {
        let mut preamble =
            Self { on_existing: OnExisting::parse(cursor), definer: None, view_options: Options::default() };
        loop {
            if cursor.eat("DEFINER =") {
                preamble.definer = program::account(cursor)?;
            } else if !view::option(cursor, &mut preamble.view_options)? {
                return Ok(preamble);
            }
        }
    }
}

/// The name in a `CREATE`, and what to do if it is taken.
struct CreateTarget {
    name: QualifiedName,
    origin: Origin,
    if_not_exists: bool,
    on_existing: OnExisting,
}

impl CreateTarget {
    fn parse(session: &mut Session<'_>, cursor: &mut Cursor<'_>, on_existing: OnExisting) -> Result<Self> {
        let if_not_exists = cursor.eat("IF NOT EXISTS");
        let written = cursor.written_name()?;
        Ok(Self { name: session.define(&written), origin: written.origin, if_not_exists, on_existing })
    }

    /// Returns whether the object should be created. Fails if the name is taken and there is no `OR REPLACE` or `IF NOT
    /// EXISTS`.
    fn should_create(&self, is_taken: bool, noun: &str) -> Result<bool> {
        match (is_taken, self.on_existing) {
            (false, _) | (_, OnExisting::Replace) => Ok(true),
            _ if self.if_not_exists => Ok(false),
            _ => Err(ReadError::duplicate(noun, &self.name, self.origin)),
        }
    }
}

impl MySql {
    fn create(&self, session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<()> {
        let preamble = Preamble::parse(cursor)?;
        if cursor.eat_any(&["TEMPORARY TABLE", "TEMPORARY SEQUENCE"]) {
            cursor.eat("IF NOT EXISTS");
            session.mark_temporary(cursor.written_name()?.name);
            cursor.skip_statement()
        } else if cursor.eat("TABLE") {
            self.create_table(session, cursor, preamble.on_existing)
        } else if cursor.is_any(&["INDEX", "UNIQUE", "FULLTEXT", "SPATIAL"]) {
            self.create_index(session, cursor, preamble.on_existing)
        } else if cursor.eat("VIEW") {
            view::create(session, cursor, preamble)
        } else if cursor.eat("TRIGGER") {
            trigger::create(session, cursor, preamble)
        } else if cursor.is_any(&["FUNCTION", "PROCEDURE"]) {
            self.create_routine(session, cursor, preamble)
        } else if cursor.eat("EVENT") {
            event::create(session, cursor, preamble)
        } else if self.has(Feature::Sequences) && cursor.eat("SEQUENCE") {
            sequence::create(session, cursor, preamble.on_existing)
        } else {
            Err(cursor.expected("the kind of object to create"))
        }
    }

    fn alter(&self, session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<()> {
        let preamble = Preamble::parse(cursor)?;
        while cursor.eat_any(&["ONLINE", "IGNORE"]) {}
        if cursor.eat("TABLE") {
            self.alter_table(session, cursor)
        } else if cursor.eat("VIEW") {
            view::create(session, cursor, Preamble { on_existing: OnExisting::Replace, ..preamble })
        } else if cursor.is_any(&["FUNCTION", "PROCEDURE"]) {
            routine::alter(session, cursor)
        } else if cursor.eat("EVENT") {
            event::alter(session, cursor, preamble)
        } else if self.has(Feature::Sequences) && cursor.eat("SEQUENCE") {
            sequence::alter(session, cursor)
        } else {
            Err(cursor.expected("the kind of object to change"))
        }
    }
}
