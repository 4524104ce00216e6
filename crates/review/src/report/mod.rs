//! What a review has to say, and each of the forms that it says it in.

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
    /// The gravest first.
    pub entries: Vec<Entry>,
    pub diagram: Option<MermaidDiagram>,
}

/// A top-level object, on the sides that have it.
#[derive(Clone, Debug)]
pub struct ObjectChange {
    pub object: Target,
    /// Unless it keeps its name.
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
    /// All of its rule were.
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
enum Fate {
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

    fn count_changes(&self, fate: Fate) -> usize {
        self.changes.iter().filter(|change| change.fate() == fate).count()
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
        let objects =
            [Fate::Added, Fate::Changed, Fate::Dropped].map(|fate| (self.count_changes(fate), fate.word()));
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
    fn fate(&self) -> Fate {
        match &self.definitions {
            Pair { old: None, .. } => Fate::Added,
            Pair { new: None, .. } => Fate::Dropped,
            _ => Fate::Changed,
        }
    }

    fn title(&self) -> String {
        let fate = self
            .former_name
            .as_ref()
            .map_or_else(|| self.fate().word().to_owned(), |name| format!("renamed from {name}"));
        format!("{}: {fate}", self.object)
    }
}

impl Fate {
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

    /// In the new schema, unless nothing of the object is left there.
    fn place(&self) -> Option<&Place> {
        self.places.new.as_ref().or(self.places.old.as_ref())
    }

    /// In the language of the file that it is for.
    fn allow_comment(&self) -> String {
        let text = format!("{MARKER} allow {} {}", self.hazard.rule.name, self.hazard.object.id);
        match self.place().and_then(|place| place.file.rsplit_once('.')) {
            Some((_, suffix)) if suffix.eq_ignore_ascii_case("java") => format!("// {text}"),
            Some((_, suffix)) if suffix.eq_ignore_ascii_case("xml") => format!("<!-- {text} -->"),
            _ => format!("-- {text}"),
        }
    }

    /// What follows the message, each with its label.
    fn advice(&self) -> Vec<(&'static str, String)> {
        let rule = self.hazard.rule;
        let mut advice = vec![("why", rule.why.to_owned()), ("safer", rule.safer.to_owned())];
        advice.extend(self.hazard.query.clone().map(|query| ("rows", query)));
        advice.extend((self.status() == Status::Blocked).then(|| ("allow", self.allow_comment())));
        advice
    }

    /// For a host that shows plain text beside the line.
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

/// A control character in a name must neither break a line nor drive a terminal.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\t', " ")
}
