//! A migration's file as statements, and what each means to a runner.

use ddlplan_model::Origin;
use ddlplan_project::Checksum;
use ddlplan_read::{Cursor, SourceFile};

use super::Half;
use crate::schema::decode;
use crate::{Diagnostic, Dialect, Error, Location};

pub(super) struct Script {
    pub statements: Vec<Statement>,
    /// Whether the runner's transaction can hold all of it, and its entry in the history too.
    pub is_atomic: bool,
    files: Vec<SourceFile>,
}

pub(super) struct Statement {
    pub sql: String,
    pub effect: Effect,
    origin: Origin,
    /// Of the one before it and its own text, so of all up to here.
    checksum: String,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effect {
    /// It lasts only as long as the session.
    Setting,
    /// The same for one that is ignored in a transaction. A SQLite rebuild would cascade without it.
    LooseSetting,
    Begin,
    Commit,
    /// While it holds, no other table can be written to.
    LockTables,
    UnlockTables,
    Definition,
    /// It cannot be in a transaction.
    Loose,
    Other,
}

impl Script {
    pub fn read(half: &Half, dialect: &Dialect) -> Result<Self, Error> {
        let (engine, files) = (dialect.engine(), decode(dialect, [half.file.clone()])?);
        let sendables = ddlplan_read::sendables(&files[0], engine);
        let statement = |own: ddlplan_read::Sendable<'_>| Statement {
            sql: own.text.to_owned(),
            effect: Effect::of(&Cursor::new(&own.statement, engine)),
            origin: own.origin,
            checksum: String::new(),
        };
        let sendables = sendables.map_err(|problem| Diagnostic::of(*problem, &files).into_error())?;
        let mut statements: Vec<_> = sendables.into_iter().map(statement).collect();

        let is_boundary = |own: &Statement| matches!(own.effect, Effect::Begin | Effect::Commit);
        let mut is_bare = half.is_bare;
        if let [first, inside @ .., last] = &statements[..] {
            // One that is written for a runner's transaction may leave that, and start another for it to commit.
            let leaves = (first.effect, last.effect) == (Effect::Commit, Effect::Begin);
            let is_one = (first.effect, last.effect) == (Effect::Begin, Effect::Commit)
                && !inside.iter().any(is_boundary);
            if leaves || (is_one && engine.is_transactional()) {
                statements.pop();
                statements.remove(0);
                is_bare = leaves;
            }
        }
        let mut so_far = String::new();
        for own in &mut statements {
            so_far = Checksum::of(format!("{so_far}{}", own.sql).as_bytes()).to_string();
            own.checksum.clone_from(&so_far);
        }
        let needs_own_way =
            |own: &Statement| is_boundary(own) || matches!(own.effect, Effect::Loose | Effect::LooseSetting);
        let is_atomic = engine.is_transactional() && !is_bare && !statements.iter().any(needs_own_way);
        Ok(Self { statements, is_atomic, files })
    }

    pub fn locate(&self, position: usize) -> Option<Location> {
        Location::of(self.statements.get(position)?.origin, &self.files)
    }

    /// Of the first `count` statements.
    pub fn checksum(&self, count: usize) -> String {
        count
            .checked_sub(1)
            .and_then(|last| self.statements.get(last))
            .map(|own| own.checksum.clone())
            .unwrap_or_default()
    }

    /// Whether the first `count` statements have left anything in the database.
    pub fn has_effect(&self, count: usize) -> bool {
        let lasts =
            |own: &Statement| matches!(own.effect, Effect::Definition | Effect::Loose | Effect::Other);
        self.statements.iter().take(count).any(lasts)
    }
}

impl Effect {
    fn of(cursor: &Cursor<'_>) -> Self {
        let is_alone = |words: usize| cursor.text_at(words).is_empty();
        let starts = cursor.is_any(&["START TRANSACTION", "SAVEPOINT migration"])
            || (cursor.is("BEGIN") && (is_alone(1) || (is_alone(2) && !cursor.is("BEGIN ATOMIC"))));
        let ends = cursor.is("RELEASE migration") || (cursor.is_any(&["COMMIT", "END"]) && is_alone(2));
        let is_definition = cursor.is_any(&["CREATE", "ALTER", "DROP", "RENAME"]);
        match () {
            () if starts => Self::Begin,
            () if ends => Self::Commit,
            () if cursor.is_any(&["LOCK TABLES"]) => Self::LockTables,
            () if cursor.is("UNLOCK") => Self::UnlockTables,
            () if cursor.is("PRAGMA foreign_keys") => Self::LooseSetting,
            () if cursor.is_any(&["SET", "USE", "PRAGMA", "PREPARE"]) => Self::Setting,
            () if cursor.is("VACUUM") || (cursor.contains("CONCURRENTLY") && !cursor.is("REFRESH")) => {
                Self::Loose
            }
            () if is_definition => Self::Definition,
            () => Self::Other,
        }
    }
}
