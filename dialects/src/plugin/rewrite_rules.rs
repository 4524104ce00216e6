//! The `[[rewordings]]` of a plug-in file: rules that rewrite statements as they are read or written.

use ddlplan_read::{Cursor, Lexicon, Rewriter, Statement, Syntax};
use serde::Deserialize;

use crate::standard::{Capture, Extent, Placeholder, Statements, Template};

const PLACEHOLDERS: [Placeholder; 12] = [
    Placeholder::Table,
    Placeholder::Column,
    Placeholder::Name,
    Placeholder::New,
    Placeholder::Type,
    Placeholder::Value,
    Placeholder::Definition,
    Placeholder::Columns,
    Placeholder::Options,
    Placeholder::Number,
    Placeholder::Group,
    Placeholder::Rest,
];

#[derive(Default, Deserialize)]
pub(super) struct RewriteRules(Vec<RewriteRule>);

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a [[rewordings]] table")]
struct RewriteRule {
    /// The statement in the extended dialect. If it is absent, a match of `replacement` is read as a no-op.
    usual: Option<Template>,
    /// The statements that the plug-in's dialect uses instead. The first one is read as `usual`.
    #[serde(rename = "own")]
    replacement: Statements,
    only: Option<Direction>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Direction {
    Read,
    Write,
}

impl RewriteRules {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn prepare(&mut self, lexicon: Lexicon) -> Result<(), String> {
        for (position, rule) in self.0.iter_mut().enumerate() {
            rule.prepare(lexicon).map_err(|problem| format!("{problem} in `rewordings.{position}`"))?;
        }
        Ok(())
    }

    fn rules_for(&self, wanted: Direction) -> impl Iterator<Item = &RewriteRule> {
        self.0.iter().filter(move |rule| rule.only.is_none_or(|only| only == wanted))
    }
}

impl RewriteRule {
    fn prepare(&mut self, lexicon: Lexicon) -> Result<(), String> {
        let mut templates = self.usual.iter_mut().chain(self.replacement.all_mut());
        templates.try_for_each(|template| template.prepare(lexicon, &PLACEHOLDERS))?;
        let Some(usual) = &self.usual else { return Ok(()) };
        let expect_filled = |written: &Template, read: &Template| {
            let unfilled = PLACEHOLDERS
                .into_iter()
                .find(|placeholder| written.has(*placeholder) && !read.has(*placeholder));
            unfilled.map_or(Ok(()), |placeholder| {
                Err(format!("{placeholder} has no value, because only one of `usual` and `own` uses it"))
            })
        };
        if self.only != Some(Direction::Read) {
            self.replacement.all().iter().try_for_each(|replacement| expect_filled(replacement, usual))?;
        }
        match self.replacement.all().first() {
            Some(replacement) if self.only != Some(Direction::Write) => expect_filled(usual, replacement),
            _ => Ok(()),
        }
    }
}

impl Rewriter for RewriteRules {
    fn write(&self, statement: &str, syntax: &dyn Syntax) -> Option<Vec<String>> {
        let statement = Statement::whole(statement, syntax.lexicon())?;
        self.rules_for(Direction::Write).find_map(|rule| {
            let values = values(rule.usual.as_ref()?, Cursor::new(&statement, syntax))?;
            Some(rule.replacement.all().iter().map(|replacement| replacement.fill(&values)).collect())
        })
    }

    fn read(&self, statement: &str, syntax: &dyn Syntax) -> Option<String> {
        let statement = Statement::whole(statement, syntax.lexicon())?;
        self.rules_for(Direction::Read).find_map(|rule| {
            let values = values(rule.replacement.all().first()?, Cursor::new(&statement, syntax))?;
            Some(rule.usual.as_ref().map(|usual| usual.fill(&values)).unwrap_or_default())
        })
    }
}

/// Returns the text of each placeholder, if the whole statement matches `template`.
fn values(template: &Template, mut cursor: Cursor<'_>) -> Option<Vec<(Placeholder, String)>> {
    let captures = template.take(&mut cursor, Extent::Statement)?;
    let text = |capture: &Capture| match capture {
        Capture::Tokens(range) => cursor.written(range.clone()).to_owned(),
        Capture::InString(text, _) => text.clone(),
    };
    Some(
        PLACEHOLDERS
            .into_iter()
            .filter_map(|placeholder| Some((placeholder, text(captures.get(placeholder)?))))
            .collect(),
    )
}
