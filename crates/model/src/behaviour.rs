//! Triggers, rules and policies, which act when a relation's rows are read or written.

use crate::{Deferral, Expression, Name, Program, QualifiedName, Role};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event {
    Select,
    Insert,
    Update,
    Delete,
    Truncate,
}

impl Event {
    pub const ALL: [Self; 5] = [Self::Select, Self::Insert, Self::Update, Self::Delete, Self::Truncate];

    pub fn keyword(self) -> &'static str {
        match self {
            Self::Select => "SELECT",
            Self::Insert => "INSERT",
            Self::Update => "UPDATE",
            Self::Delete => "DELETE",
            Self::Truncate => "TRUNCATE",
        }
    }
}

/// The sessions in which a trigger or rule fires.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Firing {
    #[default]
    Enabled,
    Disabled,
    Replica,
    Always,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Trigger {
    pub timing: Timing,
    /// The events that fire the trigger, sorted.
    pub events: Vec<Event>,
    pub update_of: Vec<Name>,
    pub level: TriggerLevel,
    pub old_table: Option<Name>,
    pub new_table: Option<Name>,
    pub condition: Option<Expression>,
    pub constraint: Option<TriggerConstraint>,
    pub action: TriggerAction,
    pub omitted_clauses: OmittedClauses,
    pub firing: Firing,
    /// Whether this is a partition's copy of its parent's trigger. A copy is listed only if its `firing` differs.
    pub inherited: bool,
}

/// The clauses that the author omitted. They matter on engines that store a trigger's text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct OmittedClauses {
    pub timing: bool,
    pub level: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum TriggerAction {
    Call { function: QualifiedName, arguments: Vec<String> },
    Run(Program),
}

impl Trigger {
    /// Creates a row-level trigger with an inline body.
    pub fn running(timing: Timing, event: Event, body: Program) -> Self {
        Self {
            timing,
            events: vec![event],
            update_of: Vec::new(),
            level: TriggerLevel::Row,
            old_table: None,
            new_table: None,
            condition: None,
            constraint: None,
            action: TriggerAction::Run(body),
            omitted_clauses: OmittedClauses::default(),
            firing: Firing::Enabled,
            inherited: false,
        }
    }

    pub fn body(&self) -> Option<&Program> {
        match &self.action {
            TriggerAction::Run(body) => Some(body),
            TriggerAction::Call { .. } => None,
        }
    }

    pub fn fires_with(&self, other: &Self) -> bool {
        self.timing == other.timing && self.events == other.events
    }
}

impl Timing {
    pub const ALL: [Self; 3] = [Self::Before, Self::After, Self::InsteadOf];

    pub fn keyword(self) -> &'static str {
        match self {
            Self::Before => "BEFORE",
            Self::After => "AFTER",
            Self::InsteadOf => "INSTEAD OF",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timing {
    Before,
    After,
    InsteadOf,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TriggerLevel {
    Row,
    Statement,
}

#[derive(Clone, Debug, PartialEq)]
pub struct TriggerConstraint {
    pub from: Option<QualifiedName>,
    pub deferral: Deferral,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    pub event: Event,
    pub condition: Option<Expression>,
    pub instead: bool,
    /// The rule's statements, or `None` for `DO NOTHING`.
    pub actions: Option<Expression>,
    pub firing: Firing,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Policy {
    pub restrictive: bool,
    /// The command that the policy applies to, or `None` for `ALL`.
    pub command: Option<Event>,
    /// The roles that the policy applies to, sorted.
    pub roles: Vec<Role>,
    pub using: Option<Expression>,
    pub check: Option<Expression>,
}
