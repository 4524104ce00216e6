//! Types and expressions that have been read before. Large schemas repeat a few of each in most of their tables.

use ddlplan_model::{BaseType, Column, DataType, Expression, Name, Reference, Relation, Usage};
use rustc_hash::FxHashMap;

use crate::Scope;

/// For one text. More would make looking slower than analysing.
const MOST_CONTEXTS: usize = 8;

/// Holds only built-in types, and what names nothing but columns of its own table, since what any other name means may change.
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
    pub fn recall_type(&self, text: &str) -> Option<DataType> {
        self.types.get(text).cloned()
    }

    /// What a string stands for depends on the session's settings.
    pub fn note_type(&mut self, text: &str, data_type: &DataType) {
        if matches!(data_type.base, BaseType::Builtin(_)) && !text.contains('\'') {
            self.types.insert(text.into(), data_type.clone());
        }
    }

    pub fn recall(&self, text: &str, usage: Usage<'_>, scope: &Scope<'_>) -> Option<Expression> {
        let fits = |context: &Context| match (context, usage, scope.relation) {
            (Context::AssignedTo(known), Usage::Assigned(wanted), None) => is_same_type(known, wanted),
            (Context::ConditionOn(known), Usage::Condition, Some(table)) => sees_only(text, known, table),
            _ => false,
        };
        let known = self.expressions.get(text).filter(|_| scope.search_path == [None])?;
        known.iter().find(|(context, _)| fits(context)).map(|(_, expression)| expression.clone())
    }

    pub fn note(&mut self, text: &str, usage: Usage<'_>, scope: &Scope<'_>, expression: &Expression) {
        let Some(context) = context(text, usage, scope, expression) else { return };
        let known = self.expressions.entry(text.into()).or_default();
        if known.len() < MOST_CONTEXTS {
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
                    table.column(name).filter(|own| own.data_type.scalar().is_some()).cloned()
                }
                _ => None,
            };
            let columns = expression.references().map(column).collect::<Option<Vec<_>>>()?;
            sees_only(text, &columns, table).then_some(Context::ConditionOn(columns))
        }
        _ => None,
    }
}

/// Whether `table` has these columns, and nothing else that a word of `text` could mean.
fn sees_only(text: &str, columns: &[Column], table: &Relation) -> bool {
    let is_there = |known: &Column| {
        table.column(&known.name).is_some_and(|own| {
            is_same_type(&own.data_type, &known.data_type) && own.collation == known.collation
        })
    };
    let is_in_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let names = || table.column_names().chain([&table.name.name]);
    let is_other = |name: &Name| columns.iter().all(|known| known.name != *name) || *name == table.name.name;
    let means_other =
        |word: &[u8]| names().any(|name| word.eq_ignore_ascii_case(name.as_bytes()) && is_other(name));
    // Only quotes or rarer signs can spell a name that is no plain word.
    let is_plain = |byte: &u8| is_in_word(byte) || b" ()<>=!+-*/,".contains(byte);
    let may_spell_other = || {
        !text.as_bytes().iter().all(is_plain)
            && names().any(|name| !name.as_bytes().iter().all(is_in_word) && is_other(name))
    };
    let mut words = text.as_bytes().split(|byte| !is_in_word(byte)).filter(|word| !word.is_empty());
    columns.iter().all(is_there) && !words.any(means_other) && !may_spell_other()
}

fn is_same_type(a: &DataType, b: &DataType) -> bool {
    a == b && *a.written == *b.written
}
