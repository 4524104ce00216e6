//! Splits a `CREATE TABLE` into facts. They ignore the order of columns, the names of constraints, whether a
//! constraint is declared on its column or on the table, and clauses that restate a default.

use crate::words::{Word, to_text, words};

const TABLE_CONSTRAINTS: [&str; 5] = ["constraint", "primary", "unique", "check", "foreign"];
const COLUMN_CLAUSES: [&str; 7] = ["not", "null", "default", "collate", "references", "generated", "as"];
const REDUNDANT_CLAUSES: [&str; 3] = ["null", "default null", "collate binary"];

/// Phrases that restate a default. Longer ones come first, since some contain others.
const REDUNDANT_PHRASES: [&str; 9] = [
    " not deferrable initially immediate",
    " not deferrable initially deferred",
    " deferrable initially immediate",
    " not deferrable",
    " on delete no action",
    " on update no action",
    " on conflict abort",
    " virtual",
    " asc",
];

pub fn facts(sql: &str) -> Vec<String> {
    let words = words(sql);
    let mut rest = words.iter().skip_while(|word| !matches!(word, Word::Group(_)));
    let Some(Word::Group(items)) = rest.next() else { return vec![to_text(&words)] };
    let options: Vec<_> = rest.cloned().collect();
    let options = options.split(|word| word.is(",")).filter(|option| !option.is_empty()).map(to_text);
    options.chain(items.split(|word| word.is(",")).flat_map(item_facts)).collect()
}

fn item_facts(item: &[Word]) -> Vec<String> {
    if TABLE_CONSTRAINTS.iter().any(|keyword| item[0].is(keyword)) {
        return clauses(item, &[]).into_iter().filter_map(|clause| constraint(clause, None)).collect();
    }
    let (column, rest) = (&item[0], &item[1..]);
    let type_length =
        (0..rest.len()).find(|&at| starts_clause(rest, at, &COLUMN_CLAUSES)).unwrap_or(rest.len());
    let mut facts = vec![format!("column {}", to_text(&item[..=type_length]))];
    let clauses = clauses(&rest[type_length..], &COLUMN_CLAUSES);
    facts.extend(clauses.into_iter().filter_map(|clause| constraint(clause, Some(column))));
    facts
}

fn clauses<'a>(words: &'a [Word], further_keywords: &[&str]) -> Vec<&'a [Word]> {
    let mut starts: Vec<_> =
        (0..words.len()).filter(|&at| starts_clause(words, at, further_keywords)).collect();
    starts.push(words.len());
    starts.windows(2).map(|bounds| &words[bounds[0]..bounds[1]]).collect()
}

fn starts_clause(words: &[Word], at: usize, further_keywords: &[&str]) -> bool {
    let is_keyword = TABLE_CONSTRAINTS.iter().chain(further_keywords).any(|keyword| words[at].is(keyword));
    let follows = |keyword| at > 0 && words[at - 1].is(keyword);
    let is_action = at > 1 && words[at - 2].is("set");
    let continues = follows("not") || follows("set") || (follows("default") && !is_action);
    is_keyword
        && !continues
        && !words.get(at + 1).is_some_and(|next| next.is("deferrable") && words[at].is("not"))
}

/// Normalizes one clause, writing a column constraint as the equivalent table constraint.
fn constraint(clause: &[Word], column: Option<&Word>) -> Option<String> {
    let column = column.map(|name| to_text(std::slice::from_ref(name)));
    let fact = match (to_text(&clause[..1]).as_str(), column) {
        ("constraint" | "generated", _) => return None,
        ("check", _) => format!("check {}", unparenthesized(&clause[1..])),
        ("primary", column) => key("primary key", &clause[2..], column),
        ("unique", column) => key("unique", &clause[1..], column),
        ("references", Some(column)) => foreign_key(&format!("foreign key ({column}) {}", to_text(clause))),
        (_, None) => foreign_key(&to_text(clause)),
        (keyword, Some(column)) => {
            let text = match keyword {
                "default" => format!("default {}", unparenthesized(&clause[1..])),
                "as" => {
                    format!(
                        "as {}{}",
                        unparenthesized(&clause[1..2]),
                        without_defaults(&format!(" {}", to_text(&clause[2..])))
                    )
                }
                _ => without_defaults(&to_text(clause)),
            };
            (!REDUNDANT_CLAUSES.contains(&text.as_str())).then(|| format!("{column} {}", text.trim_end()))?
        }
    };
    Some(fact)
}

fn key(kind: &str, rest: &[Word], column: Option<String>) -> String {
    let (members, rest) = match (column, rest) {
        (None, [Word::Group(members), rest @ ..]) => (to_text(members), rest),
        (Some(column), [order, rest @ ..]) if order.is("desc") => (format!("{column} desc"), rest),
        (column, rest) => (column.unwrap_or_default(), rest),
    };
    let text = format!("{kind} ({} ) {} ", without_defaults(&members), to_text(rest));
    let counted = if text.contains(" autoincrement ") { " autoincrement" } else { "" };
    let text = without_defaults(&text.replace(" autoincrement ", " "));
    format!("{}{counted}", text.replace(" )", ")"))
}

/// Normalizes a foreign key, whose two actions can be written in either order.
fn foreign_key(text: &str) -> String {
    let text = without_defaults(text);
    let deferred = text.strip_suffix(" deferrable initially deferred");
    let mut parts: Vec<_> = deferred.unwrap_or(&text).trim_end_matches(" deferrable").split(" on ").collect();
    parts[1..].sort_unstable();
    parts.join(" on ") + if deferred.is_some() { " deferred" } else { "" }
}

/// Returns the expression without its outer parentheses.
fn unparenthesized(expression: &[Word]) -> String {
    match expression {
        [Word::Group(inner)] => unparenthesized(inner),
        _ => to_text(expression),
    }
}

fn without_defaults(text: &str) -> String {
    let padded = format!("{text} ");
    let text = REDUNDANT_PHRASES.iter().fold(padded, |text, phrase| text.replace(&format!("{phrase} "), " "));
    text.trim_end().to_owned()
}
