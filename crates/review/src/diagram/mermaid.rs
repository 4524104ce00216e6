//! Writes a diagram as a Mermaid `erDiagram`.

use super::{Diagram, Row};

impl Diagram<'_> {
    pub fn to_mermaid(&self) -> String {
        let ids = self.ids();
        let mut lines = vec!["erDiagram".to_owned()];
        for (name, node) in &self.nodes {
            lines.push(format!("    {}[{}] {{", ids[name], quoted(&node.title())));
            lines.extend(node.rows().iter().map(|row| format!("        {}", attribute(row))));
            lines.push("    }".to_owned());
        }
        lines.extend(self.links().map(|link| {
            let parent_end = if link.is_required { "||" } else { "|o" };
            let child_end = if link.is_one_to_one { "o|" } else { "o{" };
            format!(
                "    {} {parent_end}--{child_end} {} : {}",
                ids[&link.key.table],
                ids[&link.child.name],
                quoted(&link.label())
            )
        }));
        lines.join("\n") + "\n"
    }
}

fn attribute(Row { column, keys, note }: &Row<'_>) -> String {
    let data_type = column.data_type.to_string();
    let data_type = if column.data_type.labels().next().is_some() {
        column.data_type.scalar().unwrap_or_default()
    } else {
        &data_type
    };
    let name = word(&column.name);
    // A name that is not a valid Mermaid word is shown in full in the comment.
    let comments: Vec<_> =
        (name != column.name.as_str()).then_some(column.name.as_str()).into_iter().chain(*note).collect();
    let parts = [
        word(&data_type.replace(", ", ",").replace(',', "-")),
        name,
        keys.join(", "),
        if comments.is_empty() { String::new() } else { quoted(&comments.join(", ")) },
    ];
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" ")
}

fn word(text: &str) -> String {
    let word: String = text
        .chars()
        .map(|c| if c.is_ascii_alphanumeric() || "-()[]".contains(c) { c } else { '_' })
        .collect();
    let first = word.split(|c: char| "-()[]".contains(c)).next().unwrap_or_default();
    let is_key = ["PK", "FK", "UK"].iter().any(|key| first.eq_ignore_ascii_case(key));
    if is_key || !word.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') {
        format!("_{word}")
    } else {
        word
    }
}

/// Quotes and escapes `text`. Mermaid interprets HTML, Markdown and some keywords even inside a string.
fn quoted(text: &str) -> String {
    let mut inside = String::new();
    for (at, c) in text.char_indices() {
        let is_keyword_gap = c == ' ' && text[..at].to_ascii_lowercase().ends_with("direction");
        let is_emphasis = c == '_'
            && !(text[..at].ends_with(char::is_alphanumeric)
                && text[at + 1..].starts_with(char::is_alphanumeric));
        match c {
            _ if c.is_control() => inside.push(' '),
            _ if (c.is_alphanumeric() || " _.,()-".contains(c)) && !is_keyword_gap && !is_emphasis => {
                inside.push(c)
            }
            _ => inside += &format!("#{};", u32::from(c)),
        }
    }
    format!("\"{inside}\"")
}
