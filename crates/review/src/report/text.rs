//! Writes a review as text for a terminal.

use anstyle::{AnsiColor, Style};
use similar::ChangeTag;

use super::{Acceptance, Entry, ObjectChange, Place, Report, Status, printable};

/// The maximum number of characters shown from a source line.
const SOURCE_WIDTH: usize = 120;
const BOLD: Style = Style::new().bold();

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Colour {
    On,
    Off,
}

impl Colour {
    fn paint(self, style: Style, text: &str) -> String {
        let text = printable(text);
        if self == Self::On { format!("{style}{text}{style:#}") } else { text }
    }
}

impl Report {
    pub fn to_text(&self, colour: Colour) -> String {
        if self.is_empty() {
            return String::new();
        }
        let changes = self.changes.iter().map(|change| change_lines(change, colour));
        let entries = self.entries.iter().map(|entry| entry_lines(entry, colour));
        let paragraphs =
            [vec![colour.paint(BOLD, &self.summary())]].into_iter().chain(changes).chain(entries);
        paragraphs.map(|lines| lines.join("\n") + "\n").collect::<Vec<_>>().join("\n")
    }
}

fn change_lines(change: &ObjectChange, colour: Colour) -> Vec<String> {
    let lines = change.lines().into_iter().map(|(tag, line)| {
        let style = match tag {
            ChangeTag::Delete => AnsiColor::Red.on_default(),
            ChangeTag::Insert => AnsiColor::Green.on_default(),
            ChangeTag::Equal => Style::new(),
        };
        colour.paint(style, format!("{tag} {line}").trim_end())
    });
    [colour.paint(BOLD, &change.title())].into_iter().chain(lines).collect()
}

fn entry_lines(entry: &Entry, colour: Colour) -> Vec<String> {
    let (status, hazard) = (entry.status(), &entry.hazard);
    let hue = match status {
        Status::Blocked => AnsiColor::Red,
        Status::Warning => AnsiColor::Yellow,
        Status::Allowed => AnsiColor::Green,
    };
    let heading = colour.paint(hue.on_default().bold(), &format!("{} {}:", status.word(), hazard.rule.name));
    let quote = |place: &Place| {
        format!("{place}: {}", place.text.trim().chars().take(SOURCE_WIDTH).collect::<String>())
    };
    let details = match &entry.acceptance {
        Some(Acceptance::Rule) => vec![("by", "--allow".to_owned())],
        Some(Acceptance::Comment(place)) => vec![("by", quote(place))],
        None => {
            let places = [("at", &entry.places.new), ("was", &entry.places.old)];
            places
                .into_iter()
                .filter_map(|(label, place)| Some((label, quote(place.as_ref()?))))
                .chain(entry.advice())
                .collect()
        }
    };
    let details = details.into_iter().map(|(label, text)| {
        let label = colour.paint(AnsiColor::Cyan.on_default(), &format!("{label:>7}"));
        // A query may contain a line comment, so its line breaks must be kept.
        format!("{label}  {}", text.lines().map(printable).collect::<Vec<_>>().join("\n         "))
    });
    [format!("{heading} {}", printable(&hazard.message))].into_iter().chain(details).collect()
}
