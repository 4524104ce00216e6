//! The up and the down script of a new migration, before a format has laid them out.

use ddlplan_core::Stage;
use ddlplan_model::{
    Atomicity, ClientCommands, DatabaseEffect, Effects, Error, ErrorExt, Instruction, Script, ScriptExt,
    Statement, StatementExt,
};

use crate::script::forbids_transaction;

/// A statement that fails on every engine, with an error message that explains why.
const CANNOT_BE_UNDONE: &str = "SELECT 1 FROM this_migration_cannot_be_undone;";

#[derive(Clone, Debug)]
pub struct Change {
    pub up: Script,
    pub down: Script,
}

impl Change {
    pub fn of(stage: &Stage) -> Self {
        Self { up: stage.up().clone(), down: stage.down().map_or_else(failing_script, Script::clone) }
    }

    /// Returns whether either script forbids a transaction, for the formats whose marker covers both.
    pub fn forbids_transaction(&self) -> bool {
        forbids_transaction(&self.up) || forbids_transaction(&self.down)
    }
}

/// Returns a down script that fails. Several runners treat a missing or empty one as a success, and then forget the
/// migration.
fn failing_script(error: &Error) -> Script {
    let reason = error.message().replace(char::is_control, " ");
    let instructions = vec![
        Instruction::Comment(format!("No down migration could be planned: {reason}")),
        Instruction::Comment(
            "This fails on purpose. Replace it with SQL that reverts the migration.".to_owned(),
        ),
        Instruction::Statement(Statement::new(
            CANNOT_BE_UNDONE,
            Effects::transactional(DatabaseEffect::Read),
        )),
    ];
    Script::new(instructions, Atomicity::OneTransaction, ClientCommands::default())
}
