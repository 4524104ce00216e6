//! Parses data types, using the profile's table of types.

use ddlplan_model::{BaseType, DataType, Incidental, Modifier, Name};
use ddlplan_read::{Cursor, Result, Scope, Statement, TokenKind};

use crate::standard::Standard;
use crate::standard::types::{TypeRule, ValueKind};

/// The limit on nested aliases, since a plug-in may define aliases that form a cycle.
const MAX_ALIAS_DEPTH: usize = 8;

impl Standard {
    pub(super) fn parse_type(&self, cursor: &mut Cursor<'_>, scope: &Scope<'_>) -> Result<DataType> {
        let start = cursor.mark();
        let mut data_type = match self.built_in_type(cursor, 0)? {
            Some(built_in) => built_in,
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
        // Tools write built-in types in brackets, as in `[int]`. The brackets are removed for readability.
        let is_bracketed = data_type.named().is_none() && written.starts_with('[');
        data_type.written = Incidental(Some(if is_bracketed {
            written.replace(['[', ']'], "").into()
        } else {
            written.into()
        }));
        Ok(data_type)
    }

    /// Parses the longest type name that the profile knows. A size may follow any word of the name.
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
                cursor.error(
                    format!("{name} is an alias of {meant}, which is not a type"),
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
}

fn complete(sizes: &mut Vec<Modifier>, rule: Option<&TypeRule>) {
    let Some(rule) = rule else { return };
    if rule.holds == ValueKind::Decimal && sizes.len() == 1 {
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
                // `*` means the maximum precision.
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
