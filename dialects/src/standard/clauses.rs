//! Vendor clauses, such as storage options. Each is kept as text under a key.

use std::collections::BTreeMap;

use ddlplan_model::{Name, NameRules, Options};
use ddlplan_read::{Cursor, Lexicon, TokenKind};
use serde::Deserialize;

use super::forms::NAMES;
use super::template::{Extent, Placeholder, Template};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Clauses {
    pub table: ClauseSet,
    /// The clauses of indexes, primary keys and unique constraints.
    pub index: ClauseSet,
    pub column: ClauseSet,
    pub constraint: ClauseSet,
}

#[derive(Deserialize)]
pub struct ClauseSet(BTreeMap<Name, Clause>);

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub struct Clause {
    /// The templates that recognise the clause. The first match is used.
    forms: Vec<Template>,
    /// The spellings that only state the default. A final `*` matches any remaining text.
    #[serde(default)]
    usual: Vec<String>,
    #[serde(default)]
    shape: Shape,
    /// The statement that sets the clause. Without it, a change rebuilds the table or column.
    pub set: Option<Template>,
    /// The statement that removes the clause.
    pub reset: Option<Template>,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Shape {
    #[default]
    Single,
    Repeated,
    /// The clause ends in a list of settings, each of which is compared with `usual`.
    List,
}

impl Clauses {
    pub fn prepare(&mut self, lexicon: Lexicon) -> Result<(), String> {
        for set in [&mut self.table, &mut self.index, &mut self.column, &mut self.constraint] {
            for (key, clause) in &mut set.0 {
                let at = |problem| format!("{problem} in the clause `{key}`");
                for form in &mut clause.forms {
                    form.prepare(
                        lexicon,
                        &[
                            Placeholder::Name,
                            Placeholder::Number,
                            Placeholder::Group,
                            Placeholder::Rest,
                            Placeholder::Text,
                        ],
                    )
                    .map_err(at)?;
                }
                for set in clause.set.iter_mut().chain(&mut clause.reset) {
                    set.prepare(lexicon, &[NAMES, &[Placeholder::Clause]].concat()).map_err(at)?;
                }
            }
        }
        Ok(())
    }
}

impl ClauseSet {
    pub fn get(&self, key: &str) -> Option<&Clause> {
        self.0.get(key)
    }

    pub fn resets(&self) -> impl Iterator<Item = (&Name, &Template)> {
        self.0.iter().filter_map(|(key, clause)| Some((key, clause.reset.as_ref()?)))
    }

    /// Parses one clause into `options`, and returns whether one was next.
    pub fn take(
        &self,
        cursor: &mut Cursor<'_>,
        extent: Extent,
        names: &NameRules,
        options: &mut Options,
    ) -> bool {
        let start = cursor.mark();
        let matches = |clause: &Clause, cursor: &mut Cursor<'_>| {
            clause.forms.iter().any(|form| form.take(cursor, extent).is_some())
        };
        let Some((key, clause)) = self.0.iter().find(|(_, clause)| matches(clause, cursor)) else {
            return false;
        };
        let stated = clause.without_defaults(cursor.within(start..cursor.mark()), names);
        let earlier = options.remove(key).filter(|_| clause.shape == Shape::Repeated);
        let all: Vec<_> = earlier.iter().map(Name::as_str).chain(stated.as_deref()).collect();
        if !all.is_empty() {
            options.set(key.clone(), Name::new(all.join(" ")));
        }
        true
    }

    /// Returns the keys whose values differ between `old` and `new`.
    pub fn changed<'o>(old: &'o Options, new: &'o Options) -> impl Iterator<Item = &'o Name> {
        let removed = old.iter().filter(|(key, _)| new.get(key).is_none());
        new.iter().filter(|(key, value)| old.get(key) != Some(value)).chain(removed).map(|(key, _)| key)
    }

    /// Returns whether every clause that differs has a statement that changes it.
    pub fn can_change(&self, old: &Options, new: &Options) -> bool {
        let can_set = |key: &Name| {
            self.get(key).is_some_and(|clause| {
                clause.set.is_some() && (new.get(key).is_some() || clause.reset.is_some())
            })
        };
        Self::changed(old, new).all(can_set)
    }
}

impl Clause {
    fn is_default(&self, text: &str) -> bool {
        let covers = |usual: &String| match usual.strip_suffix('*') {
            Some(start) => text.get(..start.len()).is_some_and(|prefix| prefix.eq_ignore_ascii_case(start)),
            None => text.eq_ignore_ascii_case(usual),
        };
        self.usual.iter().any(covers)
    }

    /// Returns the clause in `cursor` without its default settings, or `None` if it has only defaults.
    fn without_defaults(&self, mut cursor: Cursor<'_>, names: &NameRules) -> Option<String> {
        if self.shape != Shape::List {
            return Some(normalized_text(cursor, names)).filter(|text| !self.is_default(text));
        }
        let mut pieces = Vec::new();
        while !cursor.at_end() {
            let (start, stop): (_, &[&str]) =
                (cursor.mark(), if pieces.is_empty() { &["("] } else { &[",", ")"] });
            while !cursor.at_end() && !cursor.is_any(stop) {
                cursor.skip_group();
            }
            pieces.push(normalized_text(cursor.within(start..cursor.mark()), names));
            cursor.advance();
        }
        let (opening, settings) = pieces.split_first()?;
        let mut settings: Vec<_> =
            settings.iter().map(String::as_str).filter(|setting| !self.is_default(setting)).collect();
        settings.sort_unstable();
        (!settings.is_empty()).then(|| format!("{opening} ({})", settings.join(", ")))
    }
}

/// Returns the remaining tokens with normalised spacing, case and quotes.
pub fn normalized_text(mut cursor: Cursor<'_>, names: &NameRules) -> String {
    let (mut text, mut previous) = (String::new(), ("(", None));
    while let Some(kind) = cursor.kind_at(0) {
        let written = cursor.text_at(0);
        let is_unit =
            previous.1 == Some(TokenKind::Number) && ["K", "M", "G", "T"].iter().any(|unit| cursor.is(unit));
        if !(matches!(previous.0, "(" | ".") || matches!(written, ")" | "," | ".") || is_unit) {
            text.push(' ');
        }
        match (kind, cursor.clone().label()) {
            (TokenKind::Word, _) => text += &written.to_uppercase(),
            (TokenKind::QuotedName, Ok(name)) => {
                text += &names.quote(&if names.naming.others.matters() {
                    name.to_string()
                } else {
                    name.to_uppercase()
                })
            }
            _ => text += written,
        }
        previous = (cursor.advance(), Some(kind));
    }
    text
}
