//! `PARTITION BY`, and the actions of `ALTER TABLE` on partitions.

use ddlplan_model::{
    Case, Clause, Incidental, Key, KeyValue, Name, Options, Partition, PartitionScheme, Reference, Relation,
    Split, SplitMethod, Usage,
};
use ddlplan_read::analysis::words;
use ddlplan_read::grammar::KeySource;
use ddlplan_read::{Cursor, ReadError, Result, Session, WrittenName};
use jiff::civil::{Date, date};

use super::constant::{Literal, datetime_fields};
use super::options::{DIRECTORIES, TABLESPACE, option_value};
use crate::mysql::types::Class;

/// A partition scheme whose keys are not yet resolved against the table's columns.
pub struct SchemeDraft<'a> {
    scheme: PartitionScheme,
    keys: [Vec<KeySource<'a>>; 2],
}

pub enum PartitionEdit<'a> {
    Set(Box<SchemeDraft<'a>>),
    Remove,
    /// Replaces the named partitions with the new ones, which are appended if no partition is named.
    Replace(Vec<WrittenName>, Vec<Partition>),
    /// Changes the number of automatically generated partitions by this amount.
    Resize(i64),
}

const METHODS: [(&str, SplitMethod); 8] = [
    ("RANGE COLUMNS", SplitMethod::RangeOfColumns),
    ("RANGE", SplitMethod::Range),
    ("LIST COLUMNS", SplitMethod::ListOfColumns),
    ("LIST", SplitMethod::List),
    ("HASH", SplitMethod::Hash),
    ("LINEAR HASH", SplitMethod::LinearHash),
    ("KEY", SplitMethod::Key),
    ("LINEAR KEY", SplitMethod::LinearKey),
];
const OPTIONS: [&str; 7] =
    ["COMMENT", "MAX_ROWS", "MIN_ROWS", "NODEGROUP", TABLESPACE, DIRECTORIES[0], DIRECTORIES[1]];
const SECONDS_PER_DAY: i128 = 86_400;
/// The value of `TO_DAYS('1970-01-01')`.
const EPOCH_DAY: i128 = 719_528;

impl<'a> PartitionEdit<'a> {
    /// Parses a partition clause or action, if one is next.
    pub fn parse(session: &Session<'_>, cursor: &mut Cursor<'a>) -> Result<Option<Self>> {
        let list = |cursor: &mut Cursor<'a>| cursor.list(|cursor| partition(session, cursor, "PARTITION"));
        Ok(Some(if cursor.eat("PARTITION BY") {
            Self::Set(Box::new(scheme(session, cursor)?))
        } else if cursor.eat("REMOVE PARTITIONING") {
            Self::Remove
        } else if cursor.eat("ADD PARTITION PARTITIONS") {
            Self::Resize(cursor.numeric::<u32>()?.into())
        } else if cursor.eat("COALESCE PARTITION") {
            Self::Resize(-i64::from(cursor.numeric::<u32>()?))
        } else if cursor.eat("ADD PARTITION") {
            Self::Replace(Vec::new(), list(cursor)?)
        } else if cursor.eat("DROP PARTITION") {
            Self::Replace(cursor.separated(Cursor::column_name)?, Vec::new())
        } else if cursor.eat("REORGANIZE PARTITION") {
            let names = cursor.separated(Cursor::column_name)?;
            cursor.expect("INTO")?;
            Self::Replace(names, list(cursor)?)
        } else {
            return Ok(None);
        }))
    }

    pub fn apply(self, session: &Session<'_>, table: &mut Relation) -> Result<()> {
        let mut scheme = table.scheme().cloned();
        match (self, &mut scheme) {
            (Self::Set(draft), _) => scheme = Some(draft.resolve(session, table)?),
            (Self::Remove, _) | (_, None) => scheme = None,
            (Self::Resize(change), Some(current)) => {
                let count =
                    i64::from(current.split.count.unwrap_or(1)).max(current.partitions.len() as i64) + change;
                current.partitions.truncate(count.try_into().unwrap_or(0));
                current.split.count = u32::try_from(count).ok().filter(|_| current.partitions.is_empty());
            }
            (Self::Replace(names, added), Some(current)) => {
                let mut place = current.partitions.len();
                for written in names {
                    let missing = || {
                        ReadError::new(
                            written.origin,
                            format!("{} has no partition {}", table.name, written.name),
                            "correct the name",
                        )
                    };
                    let position = current
                        .partitions
                        .iter()
                        .position(|partition| partition.name.eq_ignore_ascii_case(&written.name))
                        .ok_or_else(missing)?;
                    current.partitions.remove(position);
                    place = place.min(position);
                }
                current.partitions.splice(place..place, added);
            }
        }
        table.table_mut().into_iter().for_each(|body| body.scheme = scheme.take().map(Box::new));
        Ok(())
    }
}

impl SchemeDraft<'_> {
    fn resolve(self, session: &Session<'_>, table: &Relation) -> Result<PartitionScheme> {
        let Self { mut scheme, keys } = self;
        for (split, sources) in [&mut scheme.split].into_iter().chain(&mut scheme.subsplit).zip(keys) {
            for source in sources {
                split.keys.push(Key::new(match source {
                    KeySource::Column(name) => {
                        KeyValue::Column(name.column_of(table, Case::Preserved)?.name.clone())
                    }
                    KeySource::Expression(snippet) => {
                        let expression = session.expression(&snippet, Usage::Key, Some(table))?;
                        match expression.sole_reference() {
                            Some(Reference::OwnColumn(name)) => KeyValue::Column(name.clone()),
                            _ => KeyValue::Expression(expression, Incidental(None)),
                        }
                    }
                }));
            }
        }
        Ok(scheme)
    }
}

fn scheme<'a>(session: &Session<'_>, cursor: &mut Cursor<'a>) -> Result<SchemeDraft<'a>> {
    let (mut top_split, keys) = split(session, cursor, "PARTITIONS")?;
    let (mut subsplit, subkeys) =
        cursor.after("SUBPARTITION BY", |cursor| split(session, cursor, "SUBPARTITIONS"))?.unzip();
    let partitions = cursor.optional_list(|cursor| partition(session, cursor, "PARTITION"))?;
    if let Some(first) = partitions.first() {
        top_split.count = None;
        subsplit.iter_mut().filter(|_| !first.subpartitions.is_empty()).for_each(|split| split.count = None);
    }
    Ok(SchemeDraft {
        scheme: PartitionScheme { split: top_split, subsplit, partitions },
        keys: [keys, subkeys.unwrap_or_default()],
    })
}

fn split<'a>(
    session: &Session<'_>,
    cursor: &mut Cursor<'a>,
    count_word: &str,
) -> Result<(Split, Vec<KeySource<'a>>)> {
    let start = cursor.mark();
    let method = if cursor.eat("SYSTEM_TIME") {
        while !cursor.at_end() && !cursor.is_any(&["(", "PARTITIONS", "SUBPARTITION"]) {
            cursor.advance();
        }
        let text = cursor.since(start).text.into_owned();
        // The server adds a `STARTS` clause, so the comparison ignores it.
        let normal = words(&text, session.syntax, |_, _| false)
            .split(r#""starts""#)
            .next()
            .unwrap_or_default()
            .to_owned();
        SplitMethod::SystemTime(Clause { normal, text: Incidental(text) })
    } else {
        cursor.expect_choice(&METHODS)?
    };
    cursor.eat("ALGORITHM = 2");
    let keys = match method {
        SplitMethod::SystemTime(_) => Vec::new(),
        SplitMethod::Range | SplitMethod::List | SplitMethod::Hash | SplitMethod::LinearHash => {
            vec![KeySource::Expression(cursor.parenthesized()?)]
        }
        _ => cursor.list_or_empty(|cursor| cursor.column_name().map(KeySource::Column))?,
    };
    Ok((Split { method, keys: Vec::new(), count: cursor.after(count_word, Cursor::numeric)? }, keys))
}

fn partition(session: &Session<'_>, cursor: &mut Cursor<'_>, word: &str) -> Result<Partition> {
    cursor.expect(word)?;
    let (name, start) = (cursor.name()?, cursor.mark());
    let normal = if cursor.eat_any(&["VALUES LESS THAN", "VALUES IN"]) {
        Some(value(session, cursor)?)
    } else {
        cursor.choose(&["DEFAULT", "HISTORY", "CURRENT"].map(|word| (word, word.to_owned())))
    };
    let bound =
        normal.map(|normal| Clause { normal, text: Incidental(cursor.since(start).text.into_owned()) });
    let mut options = Options::default();
    while let Some(option) = cursor
        .choose(&OPTIONS.map(|option| (option, Some(option))))
        .or_else(|| cursor.eat_any(&["STORAGE ENGINE", "ENGINE"]).then_some(None))
    {
        cursor.eat("=");
        let value = option_value(cursor)?;
        option.into_iter().for_each(|option| options.set(Name::from(option), value.clone()));
    }
    let subpartitions = cursor.optional_list(|cursor| partition(session, cursor, "SUBPARTITION"))?;
    Ok(Partition { name, bound, options, subpartitions })
}

/// Parses a bound or a list of bounds and returns its normal form. The server stores each bound's evaluated value.
fn value(session: &Session<'_>, cursor: &mut Cursor<'_>) -> Result<String> {
    let mut ahead = cursor.clone();
    let ends = |ahead: &Cursor<'_>| ahead.is_any(&[",", ")"]);
    let known = match sum(&mut ahead) {
        Some(number) if ends(&ahead) => Some(number.to_string()),
        _ => {
            ahead = cursor.clone();
            if let Some(Literal::Text(text)) = Literal::parse(&mut ahead).filter(|_| ends(&ahead)) {
                Some(format!("{text:?}"))
            } else {
                None
            }
        }
    };
    if let Some(known) = known {
        *cursor = ahead;
        Ok(known)
    } else if cursor.eat("MAXVALUE") {
        Ok(Clause::UNBOUNDED.to_owned())
    } else if cursor.is("(") {
        let values = cursor.list(|cursor| value(session, cursor))?;
        Ok(if let [only] = &values[..] { only.clone() } else { format!("({})", values.join(",")) })
    } else {
        Ok(words(&cursor.expression(&[])?.text, session.syntax, |_, _| false))
    }
}

fn sum(cursor: &mut Cursor<'_>) -> Option<i128> {
    let mut total = product(cursor)?;
    while let Some(sign) = cursor.choose(&[("+", 1), ("-", -1)]) {
        total = total.checked_add(product(cursor)?.checked_mul(sign)?)?;
    }
    Some(total)
}

fn product(cursor: &mut Cursor<'_>) -> Option<i128> {
    let mut total = factor(cursor)?;
    while cursor.eat("*") {
        total = total.checked_mul(factor(cursor)?)?;
    }
    Some(total)
}

/// Evaluates a number, or a date function applied to a literal. Times are assumed to be in UTC.
fn factor(cursor: &mut Cursor<'_>) -> Option<i128> {
    if let Ok(number) = cursor.clone().numeric() {
        return cursor.number().ok().map(|_| number);
    }
    let function = cursor.advance().to_ascii_lowercase();
    let [text] = &cursor.list(Cursor::string).ok()?[..] else { return None };
    let (fields, _) = datetime_fields(text, Class::DateTime)?;
    let day =
        Date::new(fields[0].try_into().ok()?, fields[1].try_into().ok()?, fields[2].try_into().ok()?).ok()?;
    let days = i128::from((day - date(1970, 1, 1)).get_days());
    let seconds =
        days * SECONDS_PER_DAY + fields[3..].iter().fold(0, |sum, field| sum * 60 + i128::from(*field));
    match function.as_str() {
        "year" => Some(day.year().into()),
        "to_days" => Some(days + EPOCH_DAY),
        "to_seconds" => Some(seconds + EPOCH_DAY * SECONDS_PER_DAY),
        "unix_timestamp" => Some(seconds),
        _ => None,
    }
}
