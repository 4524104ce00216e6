//! Warns of missing privileges. The catalog silently hides what a user may not see, so only the grants reveal that.

use crate::driver::Row;
use crate::driver::mysql::text::quoted;

/// Each kind of object, with the privileges that let a user list all objects of that kind. Any one is enough.
const LISTED_WITH: [(&str, &[&str]); 4] = [
    ("tables and views", &["SELECT"]),
    ("triggers", &["TRIGGER"]),
    ("events", &["EVENT"]),
    ("routines", &["EXECUTE", "ALTER ROUTINE", "CREATE ROUTINE", "SHOW_ROUTINE", "SHOW CREATE ROUTINE"]),
];

/// Returns a warning for each kind of object that the user cannot list. `grants` is the result of `SHOW GRANTS`.
pub fn warnings(grants: &[Row], database: &str) -> Vec<String> {
    let grants: Vec<_> = grants.iter().flatten().flatten().filter_map(|line| parse(line)).collect();
    let has = |right: &str, scope: &dyn Fn(&str) -> bool| {
        let lists = |rights: &str| {
            rights.split(',').any(|granted| [right, "ALL PRIVILEGES"].contains(&granted.trim()))
        };
        grants.iter().any(|(rights, pattern)| lists(rights) && scope(pattern))
    };
    let reads_routines = has("SELECT", &|pattern| is_like("mysql", pattern));
    let is_listed = |(objects, rights): &(&str, &[&str])| {
        (*objects == "routines" && reads_routines)
            || rights.iter().any(|right| has(right, &|pattern| is_like(database, pattern)))
    };
    let warning = |(objects, rights): &(&str, &[&str])| {
        format!("{objects} may be missing: this user lacks {} on {}.*", rights[0], quoted(database))
    };
    LISTED_WITH.iter().filter(|kind| !is_listed(kind)).map(warning).collect()
}

/// Returns the privileges of a grant on whole databases, and the pattern for the databases' names.
fn parse(grant: &str) -> Option<(&str, String)> {
    let (rights, rest) = grant.strip_prefix("GRANT ")?.split_once(" ON ")?;
    let pattern = match rest.split_once(".* TO ")?.0 {
        "*" => "%".to_owned(),
        name => name.strip_prefix('`')?.strip_suffix('`')?.replace("``", "`"),
    };
    Some((rights, pattern))
}

fn is_like(name: &str, pattern: &str) -> bool {
    let (mut letters, mut signs) = (name.chars(), pattern.chars());
    let starts_alike = match signs.next() {
        None => return name.is_empty(),
        Some('%') => {
            return is_like(name, signs.as_str())
                || (letters.next().is_some() && is_like(letters.as_str(), pattern));
        }
        Some('_') => letters.next().is_some(),
        Some('\\') => letters.next() == signs.next(),
        sign => letters.next() == sign,
    };
    starts_alike && is_like(letters.as_str(), signs.as_str())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_a_user_cannot_list_is_warned_of() {
        let count =
            |grant: &str| warnings(&[vec![Some(format!("GRANT {grant} TO `me`@`%`"))]], "my_shop").len();
        assert_eq!(count("ALL PRIVILEGES ON *.*"), 0);
        assert_eq!(count("SELECT, TRIGGER, EVENT ON *.*"), 0);
        assert_eq!(count(r"SELECT, TRIGGER ON `my\_%`.*"), 2);
        assert_eq!(count("ALL PRIVILEGES ON `my_shop`.`orders`"), 4);
    }
}
