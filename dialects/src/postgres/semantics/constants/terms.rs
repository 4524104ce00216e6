//! Normalizes `jsonpath`, `tsquery`, `tsvector` and `hstore`, whose words the server always prints in quotes.

use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Piece<'t> {
    Bare(&'t str),
    Quoted(&'t str),
    Symbol(char),
}

impl<'t> Piece<'t> {
    fn word(self) -> Option<&'t str> {
        match self {
            Self::Bare(word) | Self::Quoted(word) => Some(word),
            Self::Symbol(_) => None,
        }
    }
}

/// Splits `text` into words and symbols. Returns `None` if it has escapes, whose rules differ between these types.
fn pieces<'t>(text: &'t str, quote: char, symbols: &str) -> Option<Vec<Piece<'t>>> {
    let mut pieces = Vec::new();
    let mut rest = Some(text.trim_ascii_start()).filter(|text| !text.contains('\\'))?;
    while let Some(first) = rest.chars().next() {
        let (piece, after) = if first == quote {
            let (word, after) = rest[1..].split_once(quote).filter(|(_, after)| !after.starts_with(quote))?;
            (Piece::Quoted(word), after)
        } else if symbols.contains(first) {
            (Piece::Symbol(first), &rest[1..])
        } else {
            let ends = |next: char| next.is_ascii_whitespace() || symbols.contains(next);
            let (word, after) = rest.split_at(rest.find(ends).unwrap_or(rest.len()));
            (Piece::Bare(word), after)
        };
        pieces.push(piece);
        rest = after.trim_ascii_start();
    }
    Some(pieces)
}

/// Returns the canonical form of a `jsonpath`. Unlike the server, it adds no parentheses around operations.
pub(super) fn json_path(text: &str) -> Option<String> {
    let mut pieces = pieces(text, '"', "$@.[](),?*+-/%<>=!&|{}")?;
    for position in 1..pieces.len() {
        let is_method = pieces.get(position + 1) == Some(&Piece::Symbol('('));
        if let (Piece::Symbol('.' | '$'), Piece::Bare(key), false) =
            (pieces[position - 1], pieces[position], is_method)
            && key.starts_with(|first: char| first.is_alphabetic() || first == '_')
        {
            pieces[position] = Piece::Quoted(key);
        }
    }
    Some(format!("{:?}", pieces.strip_prefix(&[Piece::Bare("lax")]).unwrap_or(&pieces)))
}

pub(super) fn text_query(text: &str) -> Option<String> {
    let pieces =
        pieces(text, '\'', "&|!()<>:")?.into_iter().map(|piece| piece.word().map_or(piece, Piece::Quoted));
    Some(format!("{:?}", pieces.collect::<Vec<_>>()))
}

/// Returns the canonical form of a `tsvector`, or `None` if it has positions.
pub(super) fn text_vector(text: &str) -> Option<String> {
    let words: BTreeSet<_> = pieces(text, '\'', ":")?.into_iter().map(Piece::word).collect::<Option<_>>()?;
    Some(format!("{words:?}"))
}

/// Returns the canonical form of an `hstore`, or `None` if it has a duplicate key.
pub(super) fn pairs(text: &str) -> Option<String> {
    let pieces = pieces(text, '"', "=>,")?;
    let mut pairs = BTreeMap::new();
    for pair in pieces.split(|piece| *piece == Piece::Symbol(',')).filter(|pair| !pair.is_empty()) {
        let [key, Piece::Symbol('='), Piece::Symbol('>'), value] = *pair else { return None };
        let is_null = matches!(value, Piece::Bare(word) if word.eq_ignore_ascii_case("null"));
        pairs.insert(key.word()?, Some(value.word()?).filter(|_| !is_null)).is_none().then_some(())?;
    }
    Some(format!("{pairs:?}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_count_only_where_they_change_the_value() {
        assert_eq!(
            json_path("lax $.a[*] ? (@.b == 1)").unwrap(),
            json_path(r#"$."a"[*]?(@."b" == 1)"#).unwrap()
        );
        assert_ne!(json_path("$ ? (@ == true)"), json_path(r#"$ ? (@ == "true")"#));
        assert_eq!(text_vector("b a a").unwrap(), text_vector("'a' 'b'").unwrap());
        assert_eq!(pairs("b=>1,a=>NULL").unwrap(), pairs(r#""a"=>NULL, "b"=>"1""#).unwrap());
        assert_ne!(pairs("a=>NULL"), pairs(r#"a=>"NULL""#));
    }
}
