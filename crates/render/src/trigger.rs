//! The trigger clauses that all engines share.

use ddlplan_model::{Event, Trigger};

use crate::Writer;

impl Writer<'_> {
    /// Returns the events that fire `trigger`, joined by `separator`.
    pub fn events(&self, trigger: &Trigger, separator: &str) -> String {
        let event = |event: &Event| match event {
            Event::Update if !trigger.update_of.is_empty() => {
                format!("UPDATE OF {}", self.names(&trigger.update_of))
            }
            other => other.keyword().to_owned(),
        };
        trigger.events.iter().map(event).collect::<Vec<_>>().join(separator)
    }
}
