//! The errors and warnings of a translation.

use std::fmt::Display;

use ddlplan_model::{Diagnostic, DiagnosticExt, Item};

use crate::options::Group;
use crate::selection::{behaviour_exclusion_name, exclusion_name};

/// The reason that something cannot be translated, worded as the end of a sentence about it.
#[derive(Clone, Debug)]
pub(crate) struct Unsupported(pub String);

pub(crate) type Translatable<T> = Result<T, Unsupported>;

impl Unsupported {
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

/// A warning that would apply to so many objects that it is reported only for the first.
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

    pub fn refuse(&mut self, item: Item<'_>, unsupported: Unsupported) {
        self.refuse_as(item, exclusion_name(item), unsupported);
    }

    fn refuse_as(&mut self, item: Item<'_>, name: String, Unsupported(reason): Unsupported) {
        let is_plain = name.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '.'));
        let name = if is_plain { name } else { format!("'{}'", name.replace('\'', r"'\''")) };
        let group = Group::of(item).map(|group| format!(" or `--exclude {}`", group.word()));
        let remedy = format!(
            "leave it out with `--exclude {name}`{}, or supply its SQL for {} with `--own FILE`",
            group.unwrap_or_default(),
            self.target
        );
        self.fail(
            item,
            format!("{} cannot be translated to {}: {reason}", item.target(), self.target),
            remedy,
        );
    }

    /// Reports an error for something that is attached to `item` and has no name, such as its grants.
    pub fn refuse_attached(&mut self, item: Item<'_>, what: &str, group: Group) {
        let message = format!("the {what} of {} cannot be translated to {}", item.target(), self.target);
        let remedy = format!("use `--exclude {}`, and supply what is needed with `--own FILE`", group.word());
        self.fail(item, message, remedy);
    }

    fn fail(&mut self, item: Item<'_>, message: String, remedy: String) {
        self.errors.push(Diagnostic::at(item.origin(), message, remedy));
    }

    /// Reports a warning. `loss` continues a sentence that starts with the name of `item`.
    pub fn warn(&mut self, item: Item<'_>, loss: impl Display) {
        let message = format!("on {}, {} {loss}", self.target, item.target());
        let remedy = format!(
            "if that is not acceptable, change it, or supply its SQL for {} with `--own FILE`",
            self.target
        );
        self.warnings.push(Diagnostic::at(item.origin(), message, remedy));
    }

    pub fn warn_once(&mut self, topic: Topic, item: Item<'_>, loss: impl Display) {
        if !self.topics.contains(&topic) {
            self.topics.push(topic);
            self.warn(item, loss);
        }
    }

    /// Returns the value of `result`, or reports its error against `item`.
    pub fn ok_or_report<T>(&mut self, item: Item<'_>, result: Translatable<T>) -> Option<T> {
        result.map_err(|unsupported| self.refuse(item, unsupported)).ok()
    }

    /// Returns the value of `result`, or reports its error against the column's auto-numbering or `ON UPDATE`
    /// behaviour.
    pub fn ok_or_report_behaviour<T>(&mut self, column: Item<'_>, result: Translatable<T>) -> Option<T> {
        result
            .map_err(|unsupported| self.refuse_as(column, behaviour_exclusion_name(column), unsupported))
            .ok()
    }
}
