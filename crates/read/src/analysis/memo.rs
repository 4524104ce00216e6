//! Caches parsed types and expressions. Large schemas repeat a few of each in most of their tables.

use ddlplan_model::{BaseType, Column, DataType, Expression, Name, Reference, Relation, Usage};
use rustc_hash::FxHashMap;

use crate::Scope;

/// The most cache entries for one expression text. With more, a lookup would be slower than analysing it.
const MAX_CONTEXTS: usize = 8;

/// Caches only built-in types, and expressions that name nothing but columns of their own table. The meaning of any
/// other name may change.
#[derive(Default)]
pub(crate) struct Memo {
    types: FxHashMap<Box<str>, DataType>,
    expressions: FxHashMap<Box<str>, Vec<(Context, Expression)>>,
}

enum Context {
    AssignedTo(DataType),
    ConditionOn(Vec<Column>),
}

impl Memo {
    pub fn get_type(&self, text: &str) -> Option<DataType> {
        self.types.get(text).cloned()
    }

    /// Caches a built-in type, unless it contains a string, whose value depends on the session's settings.
    pub fn insert_type(&mut self, text: &str, data_type: &DataType) {
        if matches!(data_type.base, BaseType::Builtin(_)) && !text.contains('\'') {
            self.types.insert(text.into(), data_type.clone());
        }
    }

    pub fn get(&self, text: &str, usage: Usage<'_>, scope: &Scope<'_>) -> Option<Expression> {
        let is_match = |context: &Context| match (context, usage, scope.relation) {
            (Context::AssignedTo(known), Usage::Assigned(wanted), None) => is_same_type(known, wanted),
            (Context::ConditionOn(known), Usage::Condition, Some(table)) => sees_only(text, known, table),
            _ => false,
        };
        let known = self.expressions.get(text).filter(|_| scope.search_path == [None])?;
        known.iter().find(|(context, _)| is_match(context)).map(|(_, expression)| expression.clone())
    }

    pub fn insert(&mut self, text: &str, usage: Usage<'_>, scope: &Scope<'_>, expression: &Expression) {
        let Some(context) = context(text, usage, scope, expression) else { return };
        let known = self.expressions.entry(text.into()).or_default();
        if known.len() < MAX_CONTEXTS {
            known.reserve_exact(1);
            known.push((context, expression.clone()));
        }
    }
}

fn context(text: &str, usage: Usage<'_>, scope: &Scope<'_>, expression: &Expression) -> Option<Context> {
    match (usage, scope.relation) {
        _ if scope.search_path != [None] => None,
        (Usage::Assigned(data_type), None) if data_type.scalar().is_some() => {
            expression.references().next().is_none().then(|| Context::AssignedTo(data_type.clone()))
        }
        (Usage::Condition, Some(table)) => {
            let column = |reference: &Reference| match reference {
                Reference::OwnColumn(name) => {
                    table.column(name).filter(|column| column.data_type.scalar().is_some()).cloned()
                }
                _ => None,
            };
            let columns = expression.references().map(column).collect::<Option<Vec<_>>>()?;
            sees_only(text, &columns, table).then_some(Context::ConditionOn(columns))
        }
        _ => None,
    }
}

/// Returns whether `table` has these columns, and no other name that a word of `text` could refer to.
fn sees_only(text: &str, columns: &[Column], table: &Relation) -> bool {
    let exists = |known: &Column| {
        table.column(&known.name).is_some_and(|column| {
            is_same_type(&column.data_type, &known.data_type) && column.collation == known.collation
        })
    };
    let is_in_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let names = || table.column_names().chain([&table.name.name]);
    let is_other = |name: &Name| columns.iter().all(|known| known.name != *name) || *name == table.name.name;
    let means_other =
        |word: &[u8]| names().any(|name| word.eq_ignore_ascii_case(name.as_bytes()) && is_other(name));
    // A name that is not a plain word can only be written with quotes or unusual symbols.
    let is_plain = |byte: &u8| is_in_word(byte) || b" ()<>=!+-*/,".contains(byte);
    let may_spell_other = || {
        !text.as_bytes().iter().all(is_plain)
            && names().any(|name| !name.as_bytes().iter().all(is_in_word) && is_other(name))
    };
    let mut words = text.as_bytes().split(|byte| !is_in_word(byte)).filter(|word| !word.is_empty());
    columns.iter().all(exists) && !words.any(means_other) && !may_spell_other()
}

fn is_same_type(a: &DataType, b: &DataType) -> bool {
    a == b && *a.written == *b.written
}
