//! Writes a review as JSON. Programs read it, so fields may be added but never changed or removed.

use ddlplan_model::Target;
use serde::Serialize;

use super::{Acceptance, ChangeKind, Entry, ObjectChange, Place, Report, Status};

const FORMAT: u32 = 1;

#[derive(Serialize)]
struct Document<'r> {
    format: u32,
    dialect: &'r str,
    blocked: bool,
    changes: Vec<Change<'r>>,
    hazards: Vec<Hazard<'r>>,
}

#[derive(Serialize)]
struct Object {
    kind: &'static str,
    name: String,
}

#[derive(Serialize)]
struct Change<'r> {
    change: ChangeKind,
    object: Object,
    renamed_from: Option<&'r str>,
    old: Option<&'r str>,
    new: Option<&'r str>,
}

#[derive(Serialize)]
struct Hazard<'r> {
    rule: &'static str,
    category: &'static str,
    level: &'static str,
    status: Status,
    object: Object,
    message: &'r str,
    why: &'static str,
    safer: &'static str,
    query: Option<&'r str>,
    source: Option<&'r Place>,
    old_source: Option<&'r Place>,
    allowed_at: Option<&'r Place>,
}

impl Report {
    pub fn to_json(&self) -> String {
        let document = Document {
            format: FORMAT,
            dialect: &self.dialect,
            blocked: self.is_blocked(),
            changes: self.changes.iter().map(change).collect(),
            hazards: self.entries.iter().map(hazard).collect(),
        };
        serde_json::to_string_pretty(&document).expect("plain structs serialize") + "\n"
    }
}

impl From<&Target> for Object {
    fn from(target: &Target) -> Self {
        Self { kind: target.kind.noun(), name: target.id.to_string() }
    }
}

fn change(change: &ObjectChange) -> Change<'_> {
    Change {
        change: change.kind(),
        object: (&change.object).into(),
        renamed_from: change.former_name.as_deref(),
        old: change.definitions.old.as_deref(),
        new: change.definitions.new.as_deref(),
    }
}

fn hazard(entry: &Entry) -> Hazard<'_> {
    let hazard = &entry.hazard;
    Hazard {
        rule: hazard.rule.name,
        category: hazard.rule.category.name(),
        level: hazard.level.name(),
        status: entry.status(),
        object: (&hazard.object).into(),
        message: &hazard.message,
        why: hazard.rule.why,
        safer: hazard.rule.safer,
        query: hazard.query.as_deref(),
        source: entry.place(),
        old_source: entry.places.old.as_ref(),
        allowed_at: if let Some(Acceptance::Comment(place)) = &entry.acceptance { Some(place) } else { None },
    }
}
