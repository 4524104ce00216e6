//! The rules, in the order of the manual.

mod add_check;
mod add_exclusion;
mod add_foreign_key;
mod add_not_null;
mod add_primary_key;
mod add_required_column;
mod add_unique;
mod brief_lock;
mod change_charset;
mod change_collation;
mod change_partitioning;
mod change_policy;
mod change_row_security;
mod change_signature;
mod column_order;
mod detach_partition;
mod drop_column;
mod drop_constraint;
mod drop_counter;
mod drop_default;
mod drop_extension;
mod drop_function;
mod drop_history;
mod drop_index;
mod drop_not_null;
mod drop_partition;
mod drop_routine_grants;
mod drop_sequence;
mod drop_table;
mod drop_trigger;
mod drop_type;
mod drop_view;
mod drop_view_column;
mod enforce_types;
mod index_build;
mod likely_rename;
mod lossy_cast;
mod misread_files;
mod narrow_type;
mod remove_enum_label;
mod remove_inheritance;
mod rename_column;
mod rename_object;
mod rename_table;
mod restart_counter;
mod revoke_grant;
mod risky_cast;
mod stale_dependent;
mod stale_values;
mod table_copy;
mod table_rewrite;
mod table_scan;
mod volatile_storage;

use ddlplan_model::{Blocked, Impact, Lock, Target};

use crate::Level;
use crate::change::Change;

pub const RULES: &[Rule] = &[
    drop_table::RULE,
    drop_partition::RULE,
    drop_column::RULE,
    drop_sequence::RULE,
    drop_counter::RULE,
    restart_counter::RULE,
    drop_history::RULE,
    narrow_type::RULE,
    lossy_cast::RULE,
    remove_enum_label::RULE,
    change_charset::RULE,
    volatile_storage::RULE,
    misread_files::RULE,
    stale_values::RULE,
    column_order::RULE,
    add_not_null::RULE,
    add_required_column::RULE,
    add_unique::RULE,
    add_primary_key::RULE,
    add_exclusion::RULE,
    add_check::RULE,
    add_foreign_key::RULE,
    risky_cast::RULE,
    change_collation::RULE,
    enforce_types::RULE,
    change_partitioning::RULE,
    rename_table::RULE,
    rename_column::RULE,
    rename_object::RULE,
    drop_view::RULE,
    drop_function::RULE,
    drop_type::RULE,
    drop_extension::RULE,
    change_signature::RULE,
    drop_view_column::RULE,
    drop_trigger::RULE,
    stale_dependent::RULE,
    detach_partition::RULE,
    remove_inheritance::RULE,
    revoke_grant::RULE,
    drop_routine_grants::RULE,
    change_policy::RULE,
    change_row_security::RULE,
    drop_default::RULE,
    drop_not_null::RULE,
    drop_constraint::RULE,
    drop_index::RULE,
    table_copy::RULE,
    table_rewrite::RULE,
    index_build::RULE,
    table_scan::RULE,
    brief_lock::RULE,
    likely_rename::RULE,
];

#[derive(Debug)]
pub struct Rule {
    /// The rule's name. Users put it in scripts and settings, so it must never change.
    pub name: &'static str,
    pub category: Category,
    /// The default level, which a project can override.
    pub level: Level,
    pub why: &'static str,
    pub safer: &'static str,
    pub(crate) clearance: Clearance,
    pub(crate) check: Check,
}

/// What lets a plan go ahead when one of a rule's hazards blocks it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Clearance {
    /// A person has to allow the hazard.
    Allowance,
    /// The hazard concerns only the rows that exist now, so it is enough that its query finds none.
    EmptyQuery,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Category {
    DataLoss,
    LikelyRename,
    MayFail,
    BreaksCode,
    Traffic,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Check {
    Change(fn(&Change<'_, '_>) -> Vec<Finding>),
    /// Checks a step's impact on a table, given the strongest lock that the transaction holds on that table.
    Lock(fn(&Impact, Lock) -> Option<String>),
}

pub(crate) struct Finding {
    pub object: Target,
    pub message: String,
    pub query: Option<String>,
    pub irrecoverable: Option<String>,
}

impl Rule {
    /// Returns whether the rule's hazards concern only existing rows, so that an empty query result clears them.
    pub fn is_cleared_by_query(&self) -> bool {
        self.clearance == Clearance::EmptyQuery
    }
}

impl Category {
    pub const ALL: [Self; 5] =
        [Self::DataLoss, Self::LikelyRename, Self::MayFail, Self::BreaksCode, Self::Traffic];

    /// Returns the category's name. Users put it in scripts and settings, so it must never change.
    pub fn name(self) -> &'static str {
        match self {
            Self::DataLoss => "data-loss",
            Self::LikelyRename => "likely-rename",
            Self::MayFail => "may-fail",
            Self::BreaksCode => "breaks-code",
            Self::Traffic => "blocks-traffic",
        }
    }
}

impl Finding {
    pub fn new(object: Target, message: String) -> Self {
        Self { object, message, query: None, irrecoverable: None }
    }

    pub fn with_query(self, query: Option<String>) -> Self {
        Self { query: query.map(|query| query + ";"), ..self }
    }

    fn losing(self, what: String) -> Self {
        Self { irrecoverable: Some(what), ..self }
    }
}

fn describe(Impact { table, lock, .. }: &Impact, what: &str, held: Lock) -> String {
    let effect = match held.blocks {
        Blocked::Nothing => "lets reads and writes go on".to_owned(),
        blocked => format!("blocks {}", blocked.name()),
    };
    let earlier = if held == *lock { "" } else { " from an earlier step" };
    format!("{table} {what} under {}{earlier}, which {effect}", held.mode)
}
