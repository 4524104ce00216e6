//! Fixes the one expression that changes when the server reads back what it has printed.
//!
//! On a `varchar`, `c IN ('a')` is printed as `(c)::text = ANY ((ARRAY['a'::character varying])::text[])`. Read
//! back, that cast moves onto each element, and a copy of the schema is no longer the same as its original.
//! Without the cast, the server puts it back where it was.

const OPENINGS: [&str; 2] = ["::text = ANY ((ARRAY[", "::text <> ALL ((ARRAY["];
const CLOSING: &str = "])::text[])";
const CAST: &str = "::text[]";

pub fn without_list_casts(statement: &str) -> String {
    let mut kept = String::with_capacity(statement.len());
    let mut copied = 0;
    // For each bracket that is open, whether it opens such a list.
    let mut brackets = Vec::new();
    let mut quote = None;
    for (position, character) in statement.char_indices() {
        match (quote, character) {
            (Some(open), _) if character == open => quote = None,
            (Some(_), _) => {}
            (None, '\'' | '"') => quote = Some(character),
            // What follows may be a routine's body, which is the user's own text.
            (None, '$') => break,
            (None, '[') => {
                brackets.push(OPENINGS.iter().any(|opening| statement[..=position].ends_with(opening)))
            }
            (None, ']') => {
                if brackets.pop() == Some(true) && statement[position..].starts_with(CLOSING) {
                    let cast = position + "])".len();
                    kept.push_str(&statement[copied..cast]);
                    copied = cast + CAST.len();
                }
            }
            (None, _) => {}
        }
    }
    kept + &statement[copied..]
}

#[cfg(test)]
mod tests {
    use super::*;

    const PRINTED: &str = "(c)::text = ANY ((ARRAY[']'::character varying, d[1]])::text[])";

    #[test]
    fn the_cast_of_a_list_is_taken_out() {
        assert_eq!(without_list_casts(PRINTED), "(c)::text = ANY ((ARRAY[']'::character varying, d[1]]))");
    }

    #[test]
    fn quoted_text_is_left_alone() {
        for quoted in [format!("'{}'", PRINTED.replace('\'', "''")), format!("AS $f${PRINTED}$f$")] {
            assert_eq!(without_list_casts(&quoted), quoted);
        }
    }
}
