//! The `USING` clause that converts a column's values to another type.

use ddlplan_model::{BaseType, Column, DataType, Name, Pair, Schema, TypeBody};
use ddlplan_render::{Writer, list};
use rustc_hash::FxHashMap;

use super::Postgres;

pub(super) const STRINGS: &[&str] = &["text", "varchar", "bpchar"];
pub(super) const FLOATS: &[&str] = &["real", "double precision"];
pub(super) const TIMES: &[&str] = &["timestamp", "timestamptz", "time", "timetz", "interval"];
/// The integer types, each with the number of decimal digits in its largest value.
const INTEGERS: &[(&str, i64)] = &[("smallint", 5), ("integer", 10), ("bigint", 19)];

/// Returns the name of a built-in type or of its array's element type, or an empty string for any other type.
pub(super) fn builtin(data_type: &DataType) -> &str {
    if let BaseType::Builtin(name) = &data_type.base { name } else { "" }
}

pub(super) fn digits(name: &str) -> Option<i64> {
    INTEGERS.iter().find(|(integer, _)| *integer == name).map(|(_, digits)| *digits)
}

pub(super) fn is_number(name: &str) -> bool {
    digits(name).is_some() || FLOATS.contains(&name) || name == "numeric"
}

/// Returns SQL that converts `value`, of the built-in type `type_name`, to text. Bytes are decoded as UTF-8.
pub(super) fn text_of(value: &str, type_name: &str) -> String {
    if type_name == "bytea" { format!("convert_from({value}, 'UTF8')") } else { format!("{value}::text") }
}

pub(super) fn underlying(types: Pair<&DataType>, schemas: Pair<&Schema>) -> Pair<DataType> {
    Pair::new(schemas.old.underlying_type(types.old), schemas.new.underlying_type(types.new))
}

pub(super) fn definitions<'s>(
    types: &Pair<DataType>,
    schemas: Pair<&'s Schema>,
) -> Option<(&'s TypeBody, &'s TypeBody)> {
    Some((&schemas.old.user_type(types.old.named()?)?.body, &schemas.new.user_type(types.new.named()?)?.body))
}

impl Postgres {
    /// Returns the expression that converts `value`, or `None` if an assignment cast is enough.
    ///
    /// The cast never includes a length. An explicit cast would truncate a long value, whereas the assignment that
    /// follows it raises an error.
    pub(super) fn converted(
        &self,
        writer: &Writer<'_>,
        value: &str,
        types: Pair<&DataType>,
    ) -> Option<String> {
        let types = underlying(types, writer.schemas);
        let (old, new) = (&types.old, &types.new);
        let (from, to) = (builtin(old), builtin(new));
        let lists = |casts: &FxHashMap<Name, Vec<Name>>| {
            casts.get(from).is_some_and(|targets| targets.contains(&to.into()))
        };
        let base = if to == "bit" { BaseType::Builtin("varbit".into()) } else { new.base.clone() };
        let bare = DataType::new(base).with_array(new.array);
        let (target, text) = (writer.data_type(&bare), if new.array { "text[]" } else { "text" });
        let unless_null = |converted: String| {
            format!("CASE WHEN {value} IS NOT DISTINCT FROM NULL THEN NULL ELSE {converted} END")
        };
        Some(match (old.array, new.array, from, to) {
            _ if old.same_base(new) => return None,
            (false, true, ..) => {
                let element = self.converted(writer, value, Pair::new(old, &new.element()));
                unless_null(format!("ARRAY[{}]", element.as_deref().unwrap_or(value)))
            }
            (true, false, _, "json" | "jsonb") => format!("to_{to}({value})"),
            (false, false, "bytea", _) if STRINGS.contains(&to) => text_of(value, from),
            (false, false, "bytea", _) => format!("{}::{target}", text_of(value, from)),
            (false, false, _, "bytea") if STRINGS.contains(&from) => format!("convert_to({value}, 'UTF8')"),
            (_, false, _, "bytea") => format!("convert_to({value}::text, 'UTF8')"),
            // The direct cast would leave a byte that is not valid text.
            (false, false, "\"char\"", "bpchar") => text_of(value, from),
            (false, false, _, "boolean") if is_number(from) => format!("{value} <> 0"),
            (false, false, "boolean", _) if is_number(to) => format!("{value}::integer"),
            _ if STRINGS.contains(&to) || (old.array == new.array && lists(&self.profile.casts.assigned)) => {
                return None;
            }
            _ if old.array == new.array
                && (STRINGS.contains(&from) || lists(&self.profile.casts.explicit)) =>
            {
                format!("{value}::{target}")
            }
            _ => match definitions(&types, writer.schemas) {
                // A composite's text form lists attributes by position, so reorder them first.
                Some((TypeBody::Composite(before), TypeBody::Composite(after)))
                    if !same_names(before, after) =>
                {
                    let row = |of: &str| {
                        let kept = |attribute: &Column| before.iter().any(|old| old.name == attribute.name);
                        let values = after.iter().map(|a| {
                            if kept(a) {
                                format!("({of}).{}", writer.name(&a.name))
                            } else {
                                "NULL".to_owned()
                            }
                        });
                        format!("ROW({})::text::{target}", list(values))
                    };
                    unless_null(row(value))
                }
                _ => format!("{value}::{text}::{target}"),
            },
        })
    }

    /// Returns whether every conversion between the two types would mix up a composite's attributes.
    pub(super) fn is_inconvertible(&self, types: Pair<&DataType>, schemas: Pair<&Schema>) -> bool {
        let types = underlying(types, schemas);
        match definitions(&types, schemas) {
            Some((TypeBody::Composite(before), TypeBody::Composite(after)))
                if types.old.base != types.new.base =>
            {
                let nested = |old: &Column| {
                    let new = after
                        .iter()
                        .find(|new| new.name == old.name && new.data_type.base != old.data_type.base);
                    let as_array = |attribute: &Column| attribute.data_type.clone().with_array(true);
                    new.is_some_and(|new| {
                        self.is_inconvertible(Pair::new(&as_array(old), &as_array(new)), schemas)
                    })
                };
                (types.old.array && !same_names(before, after)) || before.iter().any(nested)
            }
            _ => false,
        }
    }
}

fn same_names(before: &[Column], after: &[Column]) -> bool {
    before.iter().map(|attribute| &attribute.name).eq(after.iter().map(|attribute| &attribute.name))
}
