//! Normal forms for text that an engine stores as it was written.

use std::fmt::Write;

use ddlplan_model::{Analysis, Expression, Mention, MentionForm, PLACEHOLDER};

use crate::{Cursor, Statement, Syntax, TokenKind};

/// Returns the tokens of `text` with spacing, comments and quotes normalised. Words are lowercased unless `keeps_case`
/// returns true.
pub fn words(text: &str, syntax: &dyn Syntax, keeps_case: impl Fn(&str, &Cursor<'_>) -> bool) -> String {
    print(text, syntax, &[], keeps_case)
}

/// Returns `expression` with a token-based normal form. Its names still follow renames, and a `*` is not expanded.
pub fn with_token_comparison(
    expression: &Expression,
    syntax: &dyn Syntax,
    keeps_case: impl Fn(&str, &Cursor<'_>) -> bool,
) -> Expression {
    let analysis = expression.analysis();
    let (mut mentions, mut references) = (Vec::new(), Vec::new());
    for Mention { range, form } in &analysis.mentions {
        if let MentionForm::Name(reference) | MentionForm::NameAndAlias(reference) = form {
            mentions.push(Mention { range: range.clone(), form: MentionForm::Name(reference.clone()) });
            references.push(reference.clone());
        }
    }
    let normal = print(&analysis.text, syntax, &mentions, keeps_case);
    let implied = expression.references().cloned().collect();
    Analysis {
        text: analysis.text.clone(),
        normal,
        references,
        implied,
        mentions,
        result_row: None,
        ..*analysis
    }
    .into()
}

/// Prints the normal form. `keeps_case` receives the token before a word, and a cursor at the word.
fn print(
    text: &str,
    syntax: &dyn Syntax,
    mentions: &[Mention],
    keeps_case: impl Fn(&str, &Cursor<'_>) -> bool,
) -> String {
    let Some(statement) = Statement::whole(text, syntax.lexicon()) else { return format!("{text:?}") };
    let (mut cursor, mut mentions) = (Cursor::new(&statement, syntax), mentions.iter().peekable());
    let (mut normal, mut previous) = (String::with_capacity(text.len()), "");
    while let Some(kind) = cursor.kind_at(0) {
        let written = cursor.text_at(0);
        let mut ahead = cursor.clone();
        if let Some(mention) = mentions.next_if(|mention| mention.range.start <= cursor.origin().offset) {
            while !cursor.at_end() && cursor.origin().offset < mention.range.end {
                cursor.advance();
            }
            normal.push(PLACEHOLDER);
            continue;
        }
        let printed = match kind {
            TokenKind::Word | TokenKind::QuotedName if let Ok(name) = ahead.label() => {
                write!(normal, "{:?} ", if keeps_case(previous, &cursor) { name } else { name.lowercase() })
            }
            TokenKind::String
                if !written.starts_with(char::is_alphabetic)
                    && let Ok(value) = ahead.string() =>
            {
                write!(normal, "'{value:?} ")
            }
            _ => write!(normal, "{} ", written.to_ascii_lowercase()),
        };
        printed.expect("writing to a string cannot fail");
        previous = cursor.advance();
    }
    normal
}
