//! The comments in Java and XML that are addressed to ddlplan.

use ddlplan_model::{Origin, Remark};
use ddlplan_read::line_around;

use crate::design::Ident;

const HINT: &str = "@renamed";
const OPENERS: [&str; 5] = ["//", "/*", "*", "<!--", "--"];
const CLOSERS: [&str; 2] = ["*/", "-->"];

/// Those that start with `marker`.
pub fn remarks(text: &str, file: usize, marker: &str) -> Vec<Remark> {
    let remark = |(offset, rest): (usize, &str)| {
        let own = line_around(text, offset);
        let stands_alone = OPENERS.iter().any(|opener| text[own.clone()].trim_start().starts_with(opener));
        Remark {
            origin: Origin { file, offset },
            text: rest.to_owned(),
            line: if stands_alone { line_around(text, text.len().min(own.end + 1)) } else { own },
            line_words: Vec::new(),
            opening_words: Vec::new(),
            is_on_statement: false,
        }
    };
    marked(text, marker).map(remark).collect()
}

/// What the `@renamed from=NAME` hints in `comments` say. NAME is the old name in the database, or else in the
/// model, from which `by_convention` then gives the other.
pub fn former_names(comments: &str, by_convention: impl Fn(&str) -> String) -> Vec<Ident> {
    let names =
        marked(comments, HINT).filter_map(|(_, rest)| rest.strip_prefix("from=")?.split_whitespace().next());
    let mut former = Vec::new();
    for written in names.map(Ident::written) {
        let derived = Ident { text: by_convention(&written.text), ..written.clone() };
        former.extend((derived.text != written.text).then_some(derived));
        former.push(written);
    }
    former
}

/// The offset of each `marker` that starts a comment, and the rest of that comment's line.
fn marked<'t>(text: &'t str, marker: &'t str) -> impl Iterator<Item = (usize, &'t str)> {
    let opens_comment =
        |at: &usize| OPENERS.iter().any(|opener| text[..*at].trim_end_matches([' ', '\t']).ends_with(opener));
    text.match_indices(marker).map(|(at, _)| at).filter(opens_comment).map(move |at| {
        let rest = &text[at + marker.len()..line_around(text, at).end];
        (at, CLOSERS.iter().fold(rest, |rest, closer| rest.split(closer).next().unwrap_or(rest)).trim())
    })
}
