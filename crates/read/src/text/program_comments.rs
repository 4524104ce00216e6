//! The comments in Java and XML that are addressed to ddlplan.

use ddlplan_model::{Directive, Origin};

use crate::line_around;

const OPENERS: [&str; 5] = ["//", "/*", "*", "<!--", "--"];
const CLOSERS: [&str; 2] = ["*/", "-->"];

/// Returns the comments in Java or XML text that start with `marker`.
pub fn directives_in_program(text: &str, file: usize, marker: &str) -> Vec<Directive> {
    let directive = |(offset, rest): (usize, &str)| {
        let comment_line = line_around(text, offset);
        let stands_alone =
            OPENERS.iter().any(|opener| text[comment_line.clone()].trim_start().starts_with(opener));
        Directive {
            origin: Origin { file, offset },
            text: rest.to_owned(),
            line: if stands_alone {
                line_around(text, text.len().min(comment_line.end + 1))
            } else {
                comment_line
            },
            line_words: Vec::new(),
            opening_words: Vec::new(),
            is_on_statement: false,
        }
    };
    marked_comments(text, marker).map(directive).collect()
}

/// Returns the offset of each `marker` that starts a comment, and the rest of that comment's line.
pub fn marked_comments<'t>(text: &'t str, marker: &'t str) -> impl Iterator<Item = (usize, &'t str)> {
    let opens_comment =
        |at: &usize| OPENERS.iter().any(|opener| text[..*at].trim_end_matches([' ', '\t']).ends_with(opener));
    text.match_indices(marker).map(|(at, _)| at).filter(opens_comment).map(move |at| {
        let rest = &text[at + marker.len()..line_around(text, at).end];
        (at, CLOSERS.iter().fold(rest, |rest, closer| rest.split(closer).next().unwrap_or(rest)).trim())
    })
}
