//! Expressions, queries and the bodies of programs.

use ddlplan_model::{Analysis, DataType, Expression, Reference, Relation, Usage};
use ddlplan_read::analysis::{Analyzed, Fidelity, analyze_leniently, offset_in_text, words};
use ddlplan_read::{Cursor, Result, Snippet, Statement, TokenKind};

use super::Reader;
use crate::standard::semantics::next_value_sequence;

impl Reader<'_, '_> {
    /// Analyses an expression or query. An unresolved name is an error only in an expression of `table`, where all
    /// names are known.
    pub(super) fn analyze(
        &self,
        snippet: &Snippet<'_>,
        usage: Usage<'_>,
        table: Option<&Relation>,
    ) -> Result<Analyzed> {
        let (mut analyzed, invalid) = analyze_leniently(&snippet.text, usage, &self.session.scope(table))
            .map_err(|invalid| snippet.error(invalid))?;
        if let Some(invalid) =
            invalid.filter(|invalid| table.is_some() && offset_in_text(invalid) < snippet.text.len())
        {
            return Err(snippet.error(invalid));
        }
        let sequences = self.sequences_in(&snippet.text);
        if !sequences.is_empty() {
            let mut analysis = analyzed.expression.analysis().clone();
            analysis.implied.extend(sequences);
            analyzed.expression = analysis.into();
        }
        Ok(analyzed)
    }

    pub(super) fn expression(
        &self,
        snippet: &Snippet<'_>,
        usage: Usage<'_>,
        table: &Relation,
    ) -> Result<Expression> {
        Ok(self.analyze(snippet, usage, Some(table))?.expression)
    }

    /// Returns the default as the engine stores it. `DEFAULT NULL` is `None` if the engine treats it as no default.
    pub(super) fn stored_default(
        &self,
        snippet: &Snippet<'_>,
        data_type: &DataType,
    ) -> Result<Option<Expression>> {
        let Analyzed { expression, fidelity, .. } =
            self.analyze(snippet, Usage::Assigned(data_type), None)?;
        let is_null = fidelity == Fidelity::Parsed && expression.normal() == "null";
        Ok((!is_null || self.engine.profile.capabilities.keeps_null_default).then_some(expression))
    }

    /// Returns `text` as an unparsed expression that is compared token by token.
    pub(super) fn unparsed(&self, text: &str) -> Expression {
        let is_quoted = |_: &str, cursor: &Cursor<'_>| {
            self.session.names().naming.others.matters() && cursor.text_at(0).starts_with('"')
        };
        let keeps_case = |previous: &str, cursor: &Cursor<'_>| {
            is_quoted(previous, cursor) && cursor.text_at(0).contains(char::is_lowercase)
        };
        Analysis {
            text: text.to_owned(),
            normal: words(text, self.engine, keeps_case),
            ..Analysis::default()
        }
        .into()
    }

    fn sequences_in(&self, text: &str) -> Vec<Reference> {
        let mentions_one = text.as_bytes().windows(4).any(|word| word.eq_ignore_ascii_case(b"next"));
        let Some(statement) =
            mentions_one.then(|| Statement::whole(text, self.engine.profile.lexicon)).flatten()
        else {
            return Vec::new();
        };
        let (mut cursor, mut found) = (Cursor::new(&statement, self.engine), Vec::new());
        while let Some(kind) = cursor.kind_at(0) {
            match matches!(kind, TokenKind::Word | TokenKind::QuotedName)
                .then(|| next_value_sequence(&mut cursor))
                .flatten()
            {
                Some(name) => found.push(Reference::Relation(
                    self.session.scope(None).relation_name(name.namespace.as_ref(), &name.name),
                )),
                None => drop(cursor.advance()),
            }
        }
        found
    }
}
