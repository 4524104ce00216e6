//! What the triggers of all engines share.

use ddlplan_model::{Event, Trigger};

use crate::Writer;

impl Writer<'_> {
    /// What fires `trigger`, with `separator` between two events.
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
