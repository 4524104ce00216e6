//! The `[[rewordings]]` of a plug-in file.

use ddlplan_read::{Cursor, Lexicon, Rewriter, Statement, Syntax};
use serde::Deserialize;

use crate::standard::{Capture, Extent, Hole, Statements, Template};

const HOLES: [Hole; 12] = [
    Hole::Table,
    Hole::Column,
    Hole::Name,
    Hole::New,
    Hole::Type,
    Hole::Value,
    Hole::Definition,
    Hole::Columns,
    Hole::Options,
    Hole::Number,
    Hole::Group,
    Hole::Rest,
];

#[derive(Default, Deserialize)]
pub(super) struct Phrasebook(Vec<Phrase>);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Phrase {
    /// Without it, `own` is read and changes nothing.
    usual: Option<Template>,
    /// The first is read as `usual`.
    own: Statements,
    only: Option<Use>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Use {
    Read,
    Write,
}

impl Phrasebook {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn prepare(&mut self, lexicon: Lexicon) -> Result<(), String> {
        for (position, phrase) in self.0.iter_mut().enumerate() {
            phrase.prepare(lexicon).map_err(|fault| format!("{fault} in `rewordings.{position}`"))?;
        }
        Ok(())
    }

    fn used_to(&self, wanted: Use) -> impl Iterator<Item = &Phrase> {
        self.0.iter().filter(move |phrase| phrase.only.is_none_or(|only| only == wanted))
    }
}

impl Phrase {
    fn prepare(&mut self, lexicon: Lexicon) -> Result<(), String> {
        let mut templates = self.usual.iter_mut().chain(self.own.all_mut());
        templates.try_for_each(|template| template.prepare(lexicon, &HOLES))?;
        let Some(usual) = &self.usual else { return Ok(()) };
        let expect_filled = |written: &Template, read: &Template| {
            let unfilled = HOLES.into_iter().find(|hole| written.has(*hole) && !read.has(*hole));
            unfilled.map_or(Ok(()), |hole| Err(format!("nothing fills {hole}, as the other side lacks it")))
        };
        if self.only != Some(Use::Read) {
            self.own.all().iter().try_for_each(|own| expect_filled(own, usual))?;
        }
        match self.own.all().first() {
            Some(own) if self.only != Some(Use::Write) => expect_filled(usual, own),
            _ => Ok(()),
        }
    }
}

impl Rewriter for Phrasebook {
    fn write(&self, statement: &str, syntax: &dyn Syntax) -> Option<Vec<String>> {
        let statement = Statement::whole(statement, syntax.lexicon())?;
        self.used_to(Use::Write).find_map(|phrase| {
            let values = values(phrase.usual.as_ref()?, Cursor::new(&statement, syntax))?;
            Some(phrase.own.all().iter().map(|own| own.fill(&values)).collect())
        })
    }

    fn read(&self, statement: &str, syntax: &dyn Syntax) -> Option<String> {
        let statement = Statement::whole(statement, syntax.lexicon())?;
        self.used_to(Use::Read).find_map(|phrase| {
            let values = values(phrase.own.all().first()?, Cursor::new(&statement, syntax))?;
            Some(phrase.usual.as_ref().map(|usual| usual.fill(&values)).unwrap_or_default())
        })
    }
}

/// What stands in each hole, if the whole statement fits `template`.
fn values(template: &Template, mut cursor: Cursor<'_>) -> Option<Vec<(Hole, String)>> {
    let captures = template.take(&mut cursor, Extent::Statement)?;
    let text = |capture: &Capture| match capture {
        Capture::Tokens(range) => cursor.written(range.clone()).to_owned(),
        Capture::InString(text, _) => text.clone(),
    };
    Some(HOLES.into_iter().filter_map(|hole| Some((hole, text(captures.get(hole)?)))).collect())
}
