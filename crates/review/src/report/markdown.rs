//! Writes a review as Markdown, for a pull request.

use super::{Acceptance, Entry, Report, Status, printable};

impl Report {
    pub fn to_markdown(&self) -> String {
        let mut blocks = vec!["## Schema review".to_owned(), self.summary()];
        if !self.entries.is_empty() {
            blocks.push("### Hazards".to_owned());
            blocks.extend(self.entries.iter().flat_map(entry_blocks));
        }
        blocks.extend((!self.changes.is_empty()).then(|| "### Changes".to_owned()));
        for change in &self.changes {
            let lines: Vec<_> =
                change.lines().into_iter().map(|(tag, line)| format!("{tag} {line}")).collect();
            blocks.extend([format!("**{}**", escaped(&change.title())), fenced("diff", &lines.join("\n"))]);
        }
        if let Some(mermaid_diagram) = &self.diagram {
            blocks.extend(["### Tables".to_owned(), fenced("mermaid", mermaid_diagram.mermaid.trim_end())]);
            blocks.extend(
                (mermaid_diagram.omitted_tables > 0)
                    .then(|| format!("Tables left out: {}.", mermaid_diagram.omitted_tables)),
            );
        }
        blocks.join("\n\n") + "\n"
    }
}

fn entry_blocks(entry: &Entry) -> Vec<String> {
    let (status, hazard) = (entry.status(), &entry.hazard);
    let heading = format!("**{} `{}`:** {}", status.word(), hazard.rule.name, with_code(&hazard.message));
    let item = |label: &str, text: String| format!("- {label}: {text}");
    let items = match &entry.acceptance {
        Some(Acceptance::Rule) => return vec![heading, item("By", code("--allow"))],
        Some(Acceptance::Comment(place)) => return vec![heading, item("By", code(&place.to_string()))],
        None => [
            entry.places.new.as_ref().map(|place| item("At", code(&place.to_string()))),
            entry.places.old.as_ref().map(|place| item("Was at", code(&place.to_string()))),
            Some(item("Why it matters", hazard.rule.why.to_owned())),
            Some(item("Safer", hazard.rule.safer.to_owned())),
            (status == Status::Blocked).then(|| item("To accept it", code(&entry.allow_comment()))),
            hazard.query.as_ref().map(|_| "- Violating rows:".to_owned()),
        ],
    };
    let query = hazard.query.as_ref().map(|query| fenced("sql", query));
    [heading, items.into_iter().flatten().collect::<Vec<_>>().join("\n")].into_iter().chain(query).collect()
}

/// Escapes `message`, but formats a SQL comment between backticks as code so that it can be pasted.
fn with_code(message: &str) -> String {
    match message.split_once("`-- ").and_then(|(before, rest)| Some((before, rest.rsplit_once('`')?))) {
        Some((before, (comment, after))) => {
            format!("{}{}{}", escaped(before), code(&format!("-- {comment}")), escaped(after))
        }
        None => escaped(message),
    }
}

fn escaped(text: &str) -> String {
    let escape = |c: char| match c {
        // A code host would treat this as a mention and notify that user.
        '@' => "@&#8203;".to_owned(),
        _ if r"\`*_[]<>&|~#!$".contains(c) => format!("\\{c}"),
        _ => c.to_string(),
    };
    printable(text).chars().map(escape).collect()
}

/// Returns a run of at least `least` backticks that is longer than any run in `text`.
fn ticks(text: &str, least: usize) -> String {
    "`".repeat(text.split(|c| c != '`').map(|run| run.len() + 1).fold(least, usize::max))
}

fn code(text: &str) -> String {
    let (ticks, pad) = (ticks(text, 1), if text.contains('`') { " " } else { "" });
    format!("{ticks}{pad}{}{pad}{ticks}", printable(text))
}

fn fenced(language: &str, text: &str) -> String {
    format!("{0}{language}\n{text}\n{0}", ticks(text, 3))
}
