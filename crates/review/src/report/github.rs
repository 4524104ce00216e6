//! Writes a review as GitHub Actions workflow commands, which become annotations.

use super::{Entry, Report, Status};

impl Report {
    pub fn to_github(&self) -> String {
        self.entries.iter().map(command).collect()
    }
}

fn command(entry: &Entry) -> String {
    let level = match entry.status() {
        Status::Blocked => "error",
        Status::Warning => "warning",
        Status::Allowed => "notice",
    };
    let place = entry.place().map(|place| {
        format!("file={},line={},", data(&place.file).replace(':', "%3A").replace(',', "%2C"), place.line)
    });
    format!(
        "::{level} {}title={}::{}\n",
        place.unwrap_or_default(),
        entry.hazard.rule.name,
        data(&entry.annotation())
    )
}

fn data(text: &str) -> String {
    text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")
}
