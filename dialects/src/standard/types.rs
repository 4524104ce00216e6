//! Reading types by a profile's table of them, and what each holds.

use ddlplan_model::{BaseType, DataType, Incidental, Modifier, Name, Padding, Pair, ValueType, Zone};
use ddlplan_read::{Cursor, Lexicon, Result, Scope, Statement, TokenKind};
use serde::Deserialize;

use super::Standard;
use super::template::{Hole, Template};

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub struct TypeRule {
    holds: Holds,
    /// Those that it has unless others are stated.
    #[serde(default)]
    sizes: Vec<i64>,
    /// Whether it is a large object, which keys and most casts do not take.
    #[serde(default)]
    large: bool,
    /// Whether only the engine can give it a value.
    #[serde(default)]
    automatic: bool,
    /// The type that it stands for, by the most bits of precision that each is chosen for.
    #[serde(default)]
    by_precision: Vec<(i64, String)>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Holds {
    Boolean,
    Int8,
    Uint8,
    Int16,
    Int32,
    Int64,
    Decimal,
    Float32,
    Float64,
    Text,
    PaddedText,
    Binary,
    PaddedBinary,
    Date,
    Time,
    ZonedTime,
    Timestamp,
    ZonedTimestamp,
    Interval,
    Uuid,
    Json,
    Xml,
    Other,
}

/// Types between which a value can be assigned without a cast.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Family {
    Boolean,
    Number,
    Float,
    Text,
    Binary,
    LargeBinary,
    Date,
    Time,
    Timestamp,
    Other,
}

/// How a value is copied between two families, where a cast will not do.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ConversionRule {
    from: Vec<Family>,
    to: Vec<Family>,
    value: Template,
}

impl ConversionRule {
    pub fn prepare(&mut self, lexicon: Lexicon) -> Result<(), String> {
        self.value
            .prepare(lexicon, &[Hole::Value, Hole::Type])
            .map_err(|fault| format!("{fault} in `conversions`"))
    }
}

impl Standard {
    pub(super) fn parse_type(&self, cursor: &mut Cursor<'_>, scope: &Scope<'_>) -> Result<DataType> {
        let start = cursor.mark();
        let mut data_type = match self.built_in_type(cursor, 0)? {
            Some(own) => own,
            None if cursor.is_any(&["NOT", "NULL", "DEFAULT", "PRIMARY", "CONSTRAINT"]) => {
                return Err(cursor.expected("a type"));
            }
            None => {
                let written = cursor.written_label().map_err(|_| cursor.expected("a type"))?;
                let name = scope.type_name(written.namespace.as_ref(), &written.name);
                DataType::new(BaseType::Named(name)).with_modifiers(modifiers(cursor)?)
            }
        };
        data_type.array = cursor.eat("ARRAY");
        if data_type.array && cursor.eat("[") {
            data_type.modifiers =
                [&data_type.modifiers[..], &[Modifier::Number(cursor.numeric()?)]].concat().into();
            cursor.expect("]")?;
        }
        let written = cursor.since(start).text;
        // A script that was saved by a tool has `[int]`, which no person would write.
        let is_bracketed = data_type.named().is_none() && written.starts_with('[');
        data_type.written = Incidental(Some(if is_bracketed {
            written.replace(['[', ']'], "").into()
        } else {
            written.into()
        }));
        Ok(data_type)
    }

    /// The longest name that the profile knows. Sizes may follow any of its words.
    fn built_in_type(&self, cursor: &mut Cursor<'_>, depth: usize) -> Result<Option<DataType>> {
        let (types, aliases) = (&self.profile.types, &self.profile.type_aliases);
        let (mut ahead, mut phrase, mut sizes, mut longest) =
            (cursor.clone(), String::new(), Vec::new(), None);
        while let Ok(word) = ahead.label() {
            phrase += &word.to_ascii_uppercase();
            let is_known = types.contains_key(&phrase) || aliases.contains_key(&phrase);
            let start = format!("{phrase} ");
            let goes_on = [
                types.range(start.clone()..).next().map(|(name, _)| name),
                aliases.range(start.clone()..).next().map(|(name, _)| name),
            ];
            if ahead.is(".")
                || !(is_known || goes_on.into_iter().flatten().any(|name| name.starts_with(&start)))
            {
                break;
            }
            sizes.extend(modifiers(&mut ahead)?);
            if is_known {
                (longest, *cursor) = (Some((phrase, sizes.clone())), ahead.clone());
            }
            phrase = start;
        }
        let Some((name, mut sizes)) = longest else { return Ok(None) };
        let rule = types.get(&name);
        let precise = rule.and_then(|rule| {
            let bits = if let Some(Modifier::Number(bits)) = sizes.first() { *bits } else { i64::MAX };
            rule.by_precision
                .iter()
                .find(|(most, _)| bits <= *most)
                .or(rule.by_precision.last())
                .map(|(_, name)| name)
        });
        if let Some(meant) = precise.or(aliases.get(&name)).filter(|_| depth < MAX_ALIAS_DEPTH) {
            let text = Statement::whole(meant, self.profile.lexicon);
            let found = text
                .map(|text| self.built_in_type(&mut Cursor::new(&text, self), depth + 1))
                .transpose()?
                .flatten();
            let found = found.ok_or_else(|| {
                cursor.problem(
                    format!("{name} stands for {meant}, which is no type"),
                    "correct the dialect's `type-aliases`",
                )
            })?;
            if sizes.is_empty() || precise.is_some() {
                return Ok(Some(found));
            }
            complete(&mut sizes, found.scalar().and_then(|name| types.get(name)));
            return Ok(Some(found.with_modifiers(sizes)));
        }
        complete(&mut sizes, rule);
        Ok(Some(DataType::builtin(&name).with_modifiers(sizes)))
    }

    fn type_rule(&self, data_type: &DataType) -> Option<&TypeRule> {
        self.profile.types.get(data_type.scalar()?)
    }

    pub(super) fn is_large(&self, data_type: &DataType) -> bool {
        self.type_rule(data_type).is_some_and(|rule| rule.large)
    }

    pub(super) fn is_automatic(&self, data_type: &DataType) -> bool {
        self.type_rule(data_type).is_some_and(|rule| rule.automatic)
    }

    pub fn value_type(&self, data_type: &DataType) -> Option<ValueType> {
        let size =
            |position| data_type.number(position).map(|size| u32::try_from(size.max(0)).unwrap_or(u32::MAX));
        let length = data_type.number(0).and_then(|length| u64::try_from(length).ok());
        let digits = size(0).unwrap_or(0);
        Some(match self.type_rule(data_type)?.holds {
            Holds::Boolean => ValueType::Boolean,
            Holds::Int8 => ValueType::signed(8),
            Holds::Uint8 => ValueType::unsigned(8),
            Holds::Int16 => ValueType::signed(16),
            Holds::Int32 => ValueType::signed(32),
            Holds::Int64 => ValueType::signed(64),
            Holds::Decimal => ValueType::Decimal { precision: size(0), scale: size(1).unwrap_or(0) },
            Holds::Float32 => ValueType::Float { bits: 32 },
            Holds::Float64 => ValueType::Float { bits: 64 },
            Holds::Text => ValueType::Text { length, padding: Padding::None },
            Holds::PaddedText => ValueType::Text { length, padding: Padding::ToLength },
            Holds::Binary => ValueType::Binary { length, padding: Padding::None },
            Holds::PaddedBinary => ValueType::Binary { length, padding: Padding::ToLength },
            Holds::Date => ValueType::Date,
            Holds::Time => ValueType::Time { digits, zone: Zone::Without },
            Holds::ZonedTime => ValueType::Time { digits, zone: Zone::With },
            Holds::Timestamp => ValueType::Timestamp { digits, zone: Zone::Without },
            Holds::ZonedTimestamp => ValueType::Timestamp { digits, zone: Zone::With },
            Holds::Interval => ValueType::Interval,
            Holds::Uuid => ValueType::Uuid,
            Holds::Json => ValueType::Json,
            Holds::Xml => ValueType::Xml,
            Holds::Other => return None,
        })
    }

    pub(super) fn family(&self, data_type: &DataType) -> Family {
        match self.value_type(data_type) {
            Some(ValueType::Boolean) => Family::Boolean,
            Some(ValueType::Integer { .. } | ValueType::Decimal { .. }) => Family::Number,
            Some(ValueType::Float { .. }) => Family::Float,
            Some(ValueType::Text { .. }) => Family::Text,
            Some(ValueType::Binary { length, .. })
                if self.is_large(data_type) && length.is_none_or(|length| length > 1 << 15) =>
            {
                Family::LargeBinary
            }
            Some(ValueType::Binary { .. }) => Family::Binary,
            Some(ValueType::Date) => Family::Date,
            Some(ValueType::Time { .. }) => Family::Time,
            Some(ValueType::Timestamp { .. }) => Family::Timestamp,
            _ => Family::Other,
        }
    }

    /// `value` as it is assigned to a column of the new type. A cast to a string would cut it short without an error.
    pub(super) fn converted(&self, value: &str, types: Pair<&DataType>) -> String {
        let families = types.map(|data_type| self.family(data_type));
        let mut rules = self.profile.conversions.iter();
        match rules.find(|rule| rule.from.contains(&families.old) && rule.to.contains(&families.new)) {
            _ if types.old.same_base(types.new) || !types.old.is_known() => value.to_owned(),
            Some(rule) => {
                rule.value.fill(&[(Hole::Value, value.to_owned()), (Hole::Type, types.new.to_string())])
            }
            None if families.old == families.new
                || matches!(families.new, Family::Text | Family::Binary | Family::LargeBinary) =>
            {
                value.to_owned()
            }
            None => format!("CAST({value} AS {})", types.new),
        }
    }
}

/// A plug-in may define two aliases by each other.
const MAX_ALIAS_DEPTH: usize = 8;

fn complete(sizes: &mut Vec<Modifier>, rule: Option<&TypeRule>) {
    let Some(rule) = rule else { return };
    if rule.holds == Holds::Decimal && sizes.len() == 1 {
        sizes.push(Modifier::Number(0));
    } else if sizes.iter().all(|size| matches!(size, Modifier::Number(_))) {
        sizes.extend(rule.sizes.iter().skip(sizes.len()).copied().map(Modifier::Number));
    }
}

fn modifiers(cursor: &mut Cursor<'_>) -> Result<Vec<Modifier>> {
    let each = cursor.optional_list(|cursor| {
        let mut modifiers = Vec::new();
        while modifiers.is_empty() || !cursor.is_any(&[",", ")"]) {
            modifiers.push(match cursor.kind_at(0) {
                Some(TokenKind::String) => Modifier::Label(Name::new(cursor.string()?)),
                Some(TokenKind::Word | TokenKind::QuotedName) => {
                    Modifier::Word(Name::new(cursor.path()?.join(".").to_ascii_uppercase()))
                }
                // Any precision, which is as much as there is.
                _ if cursor.eat("*") => Modifier::Number(38),
                _ => {
                    let size: i64 = cursor.numeric()?;
                    let shift = cursor.choose(&[("K", 10), ("M", 20), ("G", 30), ("T", 40)]).unwrap_or(0);
                    cursor.eat_any(&["BYTE", "OCTETS", "CHARACTERS"]);
                    Modifier::Number(size.saturating_mul(1 << shift))
                }
            });
        }
        Ok(modifiers)
    })?;
    Ok(each.concat())
}
