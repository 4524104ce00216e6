//! Programs that the server runs on a schedule.

use crate::{Incidental, Meta, Name, Program, QualifiedName};

#[derive(Clone, Debug, PartialEq)]
pub struct ScheduledEvent {
    pub name: QualifiedName,
    pub schedule: Schedule,
    /// Whether the event is kept after its last run (`ON COMPLETION PRESERVE`).
    pub preserved: bool,
    pub status: EventStatus,
    pub body: Program,
    pub meta: Meta,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Schedule {
    At(Moment),
    Every { interval: Interval, starts: Option<Moment>, ends: Option<Moment> },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Interval {
    /// The interval in normalized form.
    pub length: Name,
    pub text: Incidental<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Moment {
    pub normal: String,
    pub text: Incidental<String>,
    pub source: Incidental<MomentSource>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MomentSource {
    Constant,
    /// The time depends on when the event is created.
    Computed,
    /// The time comes from a dump, which always shows a constant, whatever the author wrote or omitted.
    Dump,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EventStatus {
    Enabled,
    Disabled,
    DisabledOnReplica,
}

impl ScheduledEvent {
    pub fn same_definition(&self, other: &Self) -> bool {
        self.schedule.agrees_with(&other.schedule)
            && (self.preserved, self.status, &self.body) == (other.preserved, other.status, &other.body)
    }
}

impl Schedule {
    /// Returns whether the two schedules are equal, as far as their sources can show.
    pub fn agrees_with(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::At(moment), Self::At(other)) => agree(Some(moment), Some(other)),
            (
                Self::Every { interval, starts, ends },
                Self::Every { interval: other, starts: from, ends: to },
            ) => {
                interval == other
                    && agree(starts.as_ref(), from.as_ref())
                    && ends.is_some() == to.is_some()
                    && agree(ends.as_ref(), to.as_ref())
            }
            _ => false,
        }
    }
}

fn agree(a: Option<&Moment>, b: Option<&Moment>) -> bool {
    use MomentSource::{Computed, Dump};
    let sources = [a, b].map(|moment| moment.map_or(Computed, |moment| *moment.source));
    a == b || matches!(sources, [Dump, Computed] | [Computed, Dump])
}
