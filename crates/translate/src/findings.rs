//! What a translation has to tell its user.

use std::fmt::Display;

use ddlplan_model::{Diagnostic, DiagnosticExt, Item};

use crate::options::Group;
use crate::selection::{address, behaviour_address};

/// Why something cannot be carried over, as the end of a sentence about it.
#[derive(Clone, Debug)]
pub(crate) struct Obstacle(pub String);

pub(crate) type Attempt<T> = Result<T, Obstacle>;

impl Obstacle {
    pub fn new(reason: impl Into<String>) -> Self {
        Self(reason.into())
    }

    pub fn no_counterpart(what: impl Display) -> Self {
        Self(format!("{what} has no counterpart"))
    }
}

pub(crate) struct Findings<'a> {
    target: &'a str,
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    topics: Vec<Topic>,
}

/// What would be said of so many objects that it is said of the first only.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Topic {
    Case,
    Comments,
    Files,
    ForeignKeys,
    Namespaces,
    RowRules,
}

impl<'a> Findings<'a> {
    pub fn new(target: &'a str) -> Self {
        Self { target, errors: Vec::new(), warnings: Vec::new(), topics: Vec::new() }
    }

    pub fn refuse(&mut self, item: Item<'_>, obstacle: Obstacle) {
        self.refuse_as(item, address(item), obstacle);
    }

    fn refuse_as(&mut self, item: Item<'_>, name: String, Obstacle(reason): Obstacle) {
        let is_plain = name.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '.'));
        let name = if is_plain { name } else { format!("'{}'", name.replace('\'', r"'\''")) };
        let group = Group::of(item).map(|group| format!(" or `--exclude {}`", group.word()));
        let remedy = format!(
            "leave it out with `--exclude {name}`{}, or give its text for {} with `--own FILE`",
            group.unwrap_or_default(),
            self.target
        );
        self.fail(
            item,
            format!("{} cannot be translated to {}: {reason}", item.target(), self.target),
            remedy,
        );
    }

    /// For what is attached to `item` and has no name of its own.
    pub fn refuse_attached(&mut self, item: Item<'_>, what: &str, group: Group) {
        let message = format!("the {what} of {} cannot be translated to {}", item.target(), self.target);
        let remedy = format!("use `--exclude {}`, and give what is needed with `--own FILE`", group.word());
        self.fail(item, message, remedy);
    }

    fn fail(&mut self, item: Item<'_>, message: String, remedy: String) {
        self.errors.push(Diagnostic::at(item.origin(), message, remedy));
    }

    /// `loss` goes on from the name of `item`.
    pub fn warn(&mut self, item: Item<'_>, loss: impl Display) {
        let message = format!("on {}, {} {loss}", self.target, item.target());
        let remedy =
            format!("if that will not do, change it, or give its text for {} with `--own FILE`", self.target);
        self.warnings.push(Diagnostic::at(item.origin(), message, remedy));
    }

    pub fn warn_once(&mut self, topic: Topic, item: Item<'_>, loss: impl Display) {
        if !self.topics.contains(&topic) {
            self.topics.push(topic);
            self.warn(item, loss);
        }
    }

    /// The value, or else an error about `item`.
    pub fn settle<T>(&mut self, item: Item<'_>, attempt: Attempt<T>) -> Option<T> {
        attempt.map_err(|obstacle| self.refuse(item, obstacle)).ok()
    }

    /// The same, for how a column is numbered or set on update.
    pub fn settle_behaviour<T>(&mut self, column: Item<'_>, attempt: Attempt<T>) -> Option<T> {
        attempt.map_err(|obstacle| self.refuse_as(column, behaviour_address(column), obstacle)).ok()
    }
}
