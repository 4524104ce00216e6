//! Finds the objects that the user's SQL for the target (`--own`) defines.

use ddlplan_model::Name;
use ddlplan_read::{Cursor, SourceFile, Splitter, Syntax};
use rustc_hash::FxHashSet;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Class {
    Relation,
    Sequence,
    Routine,
    Type,
    Column,
    Default,
    /// An index or a constraint, since one often replaces the other.
    Index,
    Trigger,
}

#[rustfmt::skip]
const CREATED: [(&str, Class); 14] = [
    ("TABLE", Class::Relation), ("VIEW", Class::Relation), ("SEQUENCE", Class::Sequence),
    ("FUNCTION", Class::Routine), ("PROCEDURE", Class::Routine), ("PROC", Class::Routine),
    ("AGGREGATE", Class::Routine), ("EVENT", Class::Routine), ("TYPE", Class::Type), ("DOMAIN", Class::Type),
    ("INDEX", Class::Index), ("TRIGGER", Class::Trigger), ("RULE", Class::Trigger), ("POLICY", Class::Trigger),
];

/// The defined objects, each as its class, its table if it is part of one, and its name. Names are in lower case.
#[derive(Default)]
pub(crate) struct Supplied(FxHashSet<(Class, Option<Name>, Name)>);

impl Supplied {
    /// Scans just enough of each statement to find names. Syntax errors are reported later, when the text is parsed.
    pub fn scan(files: &[SourceFile], syntax: &dyn Syntax) -> Self {
        let mut supplied = Self::default();
        for (position, file) in files.iter().enumerate() {
            let mut splitter = Splitter::new(&file.text, position, syntax.lexicon());
            let mut next = || match syntax.client() {
                Some(client) => splitter.next_statement_of(client),
                None => splitter.next_statement(),
            };
            while let Ok(Some(statement)) = next() {
                let mut cursor = Cursor::new(&statement, syntax);
                if cursor.eat("CREATE") {
                    supplied.creation(&mut cursor);
                } else if cursor.eat("ALTER TABLE") {
                    supplied.additions(&mut cursor);
                }
            }
        }
        supplied
    }

    pub fn has(&self, class: Class, table: Option<&Name>, name: &Name) -> bool {
        !self.0.is_empty() && self.0.contains(&(class, table.map(Name::lowercase), name.lowercase()))
    }

    fn creation(&mut self, cursor: &mut Cursor<'_>) -> Option<()> {
        let class = seek(cursor, |cursor| cursor.choose(&CREATED))?;
        let name = last_name(cursor)?;
        let table = match class {
            Class::Index | Class::Trigger => {
                if !cursor.eat("FOR") {
                    seek(cursor, |cursor| cursor.eat_any(&["ON", "TO"]).then_some(()))?;
                }
                Some(last_name(cursor)?)
            }
            _ => None,
        };
        self.0.insert((class, table, name));
        Some(())
    }

    fn additions(&mut self, cursor: &mut Cursor<'_>) -> Option<()> {
        let table = last_name(cursor)?;
        let openings = [
            ("ADD CONSTRAINT", Class::Index),
            ("ADD COLUMN", Class::Column),
            ("ADD", Class::Column),
            ("ALTER COLUMN", Class::Default),
        ];
        loop {
            let class = seek(cursor, |cursor| cursor.choose(&openings))?;
            let name = last_name(cursor).filter(|_| class != Class::Default || cursor.is("SET DEFAULT"));
            self.0.extend(name.map(|name| (class, Some(table.clone()), name)));
        }
    }
}

/// Skips tokens and parenthesised groups until `take` returns a value.
fn seek<T>(cursor: &mut Cursor<'_>, take: impl Fn(&mut Cursor<'_>) -> Option<T>) -> Option<T> {
    while !cursor.at_end() {
        if let Some(found) = take(cursor) {
            return Some(found);
        }
        cursor.skip_group();
    }
    None
}

fn last_name(cursor: &mut Cursor<'_>) -> Option<Name> {
    while cursor.eat_any(&["IF NOT EXISTS", "IF EXISTS", "ONLY", "CONCURRENTLY"]) {}
    Some(cursor.written_label().ok()?.name.lowercase())
}
