//! The report of a review, and its output formats.

mod github;
mod json;
mod lines;
mod markdown;
mod sarif;
mod text;

use std::fmt;

use ddlplan_model::{Pair, Target};
use serde::Serialize;
pub use text::Colour;

use crate::{Hazard, Level, MARKER};

#[derive(Clone, Debug)]
pub struct Report {
    pub dialect: String,
    pub changes: Vec<ObjectChange>,
    /// The hazards, most severe first.
    pub entries: Vec<Entry>,
    pub diagram: Option<MermaidDiagram>,
}

/// A top-level object that is added, changed or dropped.
#[derive(Clone, Debug)]
pub struct ObjectChange {
    pub object: Target,
    /// The old name, if the object is renamed.
    pub former_name: Option<String>,
    pub definitions: Pair<Option<String>>,
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub hazard: Hazard,
    pub places: Pair<Option<Place>>,
    pub acceptance: Option<Acceptance>,
}

#[derive(Clone, Debug)]
pub enum Acceptance {
    /// All hazards of the rule were allowed, as by `--allow`.
    Rule,
    Comment(Place),
}

#[derive(Clone, Debug, Serialize)]
pub struct Place {
    pub file: String,
    pub line: usize,
    pub column: usize,
    #[serde(skip)]
    pub text: String,
}

#[derive(Clone, Debug)]
pub struct MermaidDiagram {
    pub mermaid: String,
    pub omitted_tables: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Blocked,
    Warning,
    Allowed,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
enum ChangeKind {
    Added,
    Changed,
    Dropped,
}

impl Report {
    pub fn is_blocked(&self) -> bool {
        self.count(Status::Blocked) > 0
    }

    fn is_empty(&self) -> bool {
        self.changes.is_empty() && self.entries.is_empty()
    }

    fn count(&self, status: Status) -> usize {
        self.entries.iter().filter(|entry| entry.status() == status).count()
    }

    fn count_changes(&self, kind: ChangeKind) -> usize {
        self.changes.iter().filter(|change| change.kind() == kind).count()
    }

    fn summary(&self) -> String {
        if self.is_empty() {
            return "The schema does not change.".to_owned();
        }
        let listed = |counts: &[(usize, &str)]| {
            let parts: Vec<_> = counts
                .iter()
                .filter(|(count, _)| *count > 0)
                .map(|(count, word)| format!("{count} {word}"))
                .collect();
            if parts.is_empty() { "none".to_owned() } else { parts.join(", ") }
        };
        let objects = [ChangeKind::Added, ChangeKind::Changed, ChangeKind::Dropped]
            .map(|kind| (self.count_changes(kind), kind.word()));
        let hazards =
            [(Status::Blocked, "blocking"), (Status::Warning, "to look at"), (Status::Allowed, "allowed")];
        format!(
            "Objects: {}. Hazards: {}.",
            listed(&objects),
            listed(&hazards.map(|(status, word)| (self.count(status), word)))
        )
    }
}

impl ObjectChange {
    fn kind(&self) -> ChangeKind {
        match &self.definitions {
            Pair { old: None, .. } => ChangeKind::Added,
            Pair { new: None, .. } => ChangeKind::Dropped,
            _ => ChangeKind::Changed,
        }
    }

    fn title(&self) -> String {
        let kind = self
            .former_name
            .as_ref()
            .map_or_else(|| self.kind().word().to_owned(), |name| format!("renamed from {name}"));
        format!("{}: {kind}", self.object)
    }
}

impl ChangeKind {
    fn word(self) -> &'static str {
        match self {
            Self::Added => "added",
            Self::Changed => "changed",
            Self::Dropped => "dropped",
        }
    }
}

impl Entry {
    pub fn status(&self) -> Status {
        match (&self.acceptance, self.hazard.level) {
            (Some(_), _) => Status::Allowed,
            (None, Level::Block) => Status::Blocked,
            (None, _) => Status::Warning,
        }
    }

    /// Returns the location in the new schema or, if there is none, in the old one.
    fn place(&self) -> Option<&Place> {
        self.places.new.as_ref().or(self.places.old.as_ref())
    }

    /// Returns the comment that accepts this hazard, in the comment syntax of the file that it belongs in.
    fn allow_comment(&self) -> String {
        let text = format!("{MARKER} allow {} {}", self.hazard.rule.name, self.hazard.object.id);
        match self.place().and_then(|place| place.file.rsplit_once('.')) {
            Some((_, suffix)) if suffix.eq_ignore_ascii_case("java") => format!("// {text}"),
            Some((_, suffix)) if suffix.eq_ignore_ascii_case("xml") => format!("<!-- {text} -->"),
            _ => format!("-- {text}"),
        }
    }

    /// Returns the (label, text) pairs that are shown after the message.
    fn advice(&self) -> Vec<(&'static str, String)> {
        let rule = self.hazard.rule;
        let mut advice = vec![("why", rule.why.to_owned()), ("safer", rule.safer.to_owned())];
        advice.extend(self.hazard.query.clone().map(|query| ("rows", query)));
        advice.extend((self.status() == Status::Blocked).then(|| ("allow", self.allow_comment())));
        advice
    }

    /// Returns the message and advice as plain text, for a code host to show beside the line.
    fn annotation(&self) -> String {
        let advice = self.advice().into_iter().map(|(label, text)| format!("\n{label}: {text}"));
        [self.hazard.message.clone()].into_iter().chain(advice).collect()
    }
}

impl Status {
    fn word(self) -> &'static str {
        match self {
            Self::Blocked => "blocked",
            Self::Warning => "warning",
            Self::Allowed => "allowed",
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

/// Replaces control characters, so that a name cannot break a line or send escape sequences to a terminal.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\t', " ")
}
