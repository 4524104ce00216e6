//! Finds the comments that start with a marker, and the code that each applies to.

use std::ops::Range;

use ddlplan_model::{Directive, Origin};

use super::Splitter;
use crate::{Lexicon, Token};

/// Returns the comments that start with `marker`. The statements need not be valid, but the search stops at text that
/// cannot be split.
pub fn directives(text: &str, file: usize, lexicon: Lexicon, marker: &str) -> Vec<Directive> {
    let opens_comment = |at: &usize| {
        ["--", "#", "/*", "/**"].iter().any(|mark| text[..*at].trim_end_matches([' ', '\t']).ends_with(mark))
    };
    let mut marks = text.match_indices(marker).map(|(at, _)| at).filter(opens_comment).peekable();
    let (mut splitter, mut directives) = (Splitter::new(text, file, lexicon), Vec::new());
    while marks.peek().is_some() {
        let Ok(statement) = splitter.next_statement() else { break };
        let tokens = statement.map(|statement| statement.tokens).unwrap_or_default();
        let end = tokens.last().map_or(text.len(), |last| line_around(text, last.end).end);
        while let Some(at) = marks.next_if(|at| *at < end) {
            if !tokens.iter().any(|token| (token.start..token.end).contains(&at)) {
                let rest =
                    text[at + marker.len()..line_around(text, at).end].split("*/").next().unwrap_or_default();
                directives.push(directive(text, Origin { file, offset: at }, rest, &tokens));
            }
        }
        if tokens.first().is_some_and(|first| first.is(text, "COPY"))
            && tokens.iter().any(|token| token.is(text, "stdin"))
        {
            splitter.skip_inline_rows();
        }
    }
    directives
}

fn directive(text: &str, origin: Origin, rest: &str, tokens: &[Token]) -> Directive {
    let own_line = line_around(text, origin.offset);
    let next = tokens.partition_point(|token| token.start < origin.offset);
    let follows_code = tokens[..next].last().is_some_and(|token| token.end > own_line.start);
    let line =
        tokens.get(next).filter(|_| !follows_code).map_or(own_line, |token| line_around(text, token.start));
    let word = |token: &Token| token.text(text).trim_matches(['"', '`', '[', ']']).to_lowercase();
    let opening = tokens.iter().take_while(|token| !token.is(text, "(") && !token.is(text, "AS"));
    Directive {
        origin,
        text: rest.trim().to_owned(),
        line_words: tokens.iter().filter(|token| line.contains(&token.start)).map(word).collect(),
        opening_words: opening.map(word).collect(),
        is_on_statement: next == tokens.len()
            || tokens.first().is_some_and(|first| line.contains(&first.start)),
        line,
    }
}

/// Returns the range of the line that contains `offset`, without its line break.
pub fn line_around(text: &str, offset: usize) -> Range<usize> {
    text[..offset].rfind('\n').map_or(0, |at| at + 1)
        ..text[offset..].find('\n').map_or(text.len(), |at| offset + at)
}
