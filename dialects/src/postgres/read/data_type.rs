//! Parses type names, in all of their SQL spellings.

use ddlplan_model::{BaseType, DataType, Modifier, Name};
use ddlplan_read::{Cursor, Result, Scope, TokenKind};

use crate::postgres::profile::Types;

const MULTI_WORD_NAMES: &[(&str, &str)] = &[
    ("DOUBLE PRECISION", "double precision"),
    ("CHARACTER VARYING", "varchar"),
    ("CHAR VARYING", "varchar"),
    ("NCHAR VARYING", "varchar"),
    ("NATIONAL CHARACTER VARYING", "varchar"),
    ("NATIONAL CHAR VARYING", "varchar"),
    ("BIT VARYING", "varbit"),
];

/// The types whose length defaults to one character or bit.
const DEFAULT_LENGTH_ONE: &[(&str, &str)] = &[
    ("CHARACTER", "bpchar"),
    ("CHAR", "bpchar"),
    ("NCHAR", "bpchar"),
    ("NATIONAL CHARACTER", "bpchar"),
    ("NATIONAL CHAR", "bpchar"),
    ("BIT", "bit"),
];

const INTERVAL_FIELDS: &[&str] = &[
    "year to month",
    "day to hour",
    "day to minute",
    "day to second",
    "hour to minute",
    "hour to second",
    "minute to second",
    "year",
    "month",
    "day",
    "hour",
    "minute",
    "second",
];

/// `float(p)` means `real` if `p` is at most this many bits.
const REAL_BITS: i64 = 24;

pub fn parse(types: &Types, cursor: &mut Cursor<'_>, scope: &Scope<'_>) -> Result<DataType> {
    let start = cursor.mark();
    let mut keeps_spelling = true;
    let (base, mut modifiers) = if let Some(name) = cursor.choose(MULTI_WORD_NAMES) {
        (builtin(name), modifiers(cursor)?)
    } else if let Some(name) = cursor.choose(DEFAULT_LENGTH_ONE) {
        let stated = modifiers(cursor)?;
        (builtin(name), if stated.is_empty() { vec![Modifier::Number(1)] } else { stated })
    } else if cursor.eat("FLOAT") {
        let is_short = matches!(modifiers(cursor)?[..], [Modifier::Number(bits)] if bits <= REAL_BITS);
        (builtin(if is_short { "real" } else { "double precision" }), Vec::new())
    } else if cursor.eat("INTERVAL") {
        let fields = INTERVAL_FIELDS
            .iter()
            .find(|fields| cursor.eat(fields))
            .map(|fields| Modifier::Word((*fields).into()));
        (builtin("interval"), fields.into_iter().chain(modifiers(cursor)?).collect())
    } else if let Some((plain, zoned)) =
        cursor.choose(&[("TIMESTAMP", ("timestamp", "timestamptz")), ("TIME", ("time", "timetz"))])
    {
        let precision = modifiers(cursor)?;
        (
            builtin(
                cursor.choose(&[("WITH TIME ZONE", zoned), ("WITHOUT TIME ZONE", plain)]).unwrap_or(plain),
            ),
            precision,
        )
    } else {
        let (base, found_by_search) = by_name(types, cursor, scope)?;
        keeps_spelling = !found_by_search;
        if cursor.is("(") && matches!(&base, BaseType::Builtin(name) if !types.with_modifiers.contains(name))
        {
            return Err(cursor.error("this type takes no length or precision", "remove the parentheses"));
        }
        (base, modifiers(cursor)?)
    };
    if modifiers.len() == 1 && base == builtin("numeric") {
        modifiers.push(Modifier::Number(0));
    }
    let array = dimensions(cursor)?;
    let written = keeps_spelling.then(|| cursor.since(start).text).filter(|text| !text.contains('\n'));
    Ok(DataType::new(base).with_modifiers(modifiers).with_array(array).written_as(written.as_deref()))
}

fn builtin(name: &str) -> BaseType {
    BaseType::Builtin(name.into())
}

/// Parses a type's name. Returns the type, and whether it was found through the search path.
fn by_name(types: &Types, cursor: &mut Cursor<'_>, scope: &Scope<'_>) -> Result<(BaseType, bool)> {
    let written = cursor.written_name().map_err(|_| cursor.expected("a type"))?;
    if written.namespace.is_none() || written.namespace == scope.names().system_namespace {
        let name = types.aliases.get(&written.name).unwrap_or(&written.name);
        match name.as_str() {
            "char" => return Ok((builtin("\"char\""), false)),
            _ if types.builtin.contains(name) || name == "double precision" => {
                return Ok((BaseType::Builtin(name.clone()), false));
            }
            _ => {}
        }
    }
    let name = scope.type_name(written.namespace.as_ref(), &written.name);
    let found_by_search = written.namespace.is_none() && name.namespace.is_some();
    Ok((BaseType::Named(name), found_by_search))
}

fn modifiers(cursor: &mut Cursor<'_>) -> Result<Vec<Modifier>> {
    cursor.optional_list(|cursor| match cursor.kind_at(0) {
        Some(TokenKind::Number | TokenKind::Operator) => cursor.numeric().map(Modifier::Number),
        _ => cursor.setting_value().map(|word| Modifier::Word(Name::new(word))),
    })
}

/// Parses any array bounds, and returns whether there were some. The server ignores their number and sizes.
fn dimensions(cursor: &mut Cursor<'_>) -> Result<bool> {
    let mut array = cursor.eat("ARRAY");
    while cursor.eat("[") {
        if !cursor.is("]") {
            cursor.number()?;
        }
        cursor.expect("]")?;
        array = true;
    }
    Ok(array)
}
