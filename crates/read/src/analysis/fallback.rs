//! Builds a token-based normal form for text that cannot be parsed.
//!
//! Without a parse tree, any name that matches an object in the schema is assumed to refer to it.

use std::ops::Range;

use ddlplan_model::{
    Analysis, Case, DataType, Mention, MentionForm, Name, QualifiedName, Reference, Relation, Usage,
};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};
use sqlparser::keywords::Keyword;
use sqlparser::tokenizer::{Token, TokenWithSpan};

use super::normal::{self, Printer};
use super::stack::Stack;
use super::tokens::{Tokens, keyword_of, range_of};
use super::{Analyzed, Fidelity, OutputColumn};
use crate::Scope;

/// A token, or a name together with its namespace or qualifier.
struct Piece<'t> {
    token: &'t TokenWithSpan,
    qualifier: Option<&'t TokenWithSpan>,
    /// The number of arguments, if a parenthesis follows the name.
    arguments: Option<usize>,
}

pub(super) fn analyze(text: &str, tokens: &Tokens, usage: Usage<'_>, scope: &Scope<'_>) -> Analyzed {
    let pieces = pieces(&tokens.list);
    let relations: IndexMap<_, _> = (pieces.iter())
        .filter_map(|piece| scope.schema.relation(&piece.relation_name(scope)?))
        .map(|relation| (&relation.name, relation))
        .collect();
    let own_table = scope.relation.filter(|_| !matches!(usage, Usage::Query));
    let columns = columns_by_name(own_table, relations.values().copied(), scope.schema.naming().others);

    let mut analysis = Analysis { text: text.to_owned(), has_more_columns: true, ..Analysis::default() };
    if pieces.iter().any(Piece::may_expand_to_columns) {
        analysis.implied.extend(relations.values().flat_map(|relation| stored_columns(relation)));
    }
    if tokens.list.iter().any(|token| keyword_of(&token.token) == Keyword::GROUP) {
        analysis.implied.extend(relations.keys().map(|name| Reference::PrimaryKey((*name).clone())));
    }
    let names = FxHashSet::default();
    let mut printer = Printer { analysis: &mut analysis, range_names: &names, stack: Stack::for_tokens(0) };
    for piece in &pieces {
        piece.print(&mut printer, tokens, &columns, scope);
        printer.write(format_args!(" "));
    }
    let names = if matches!(usage, Usage::Query) { output_names(&tokens.list) } else { vec![None] };
    let column = |name| OutputColumn { name, data_type: DataType::unknown(), collation: None };
    Analyzed {
        expression: normal::finish(analysis),
        columns: names.into_iter().map(column).collect(),
        unknown_relations: Vec::new(),
        fidelity: Fidelity::Tokens,
    }
}

fn stored_columns(relation: &Relation) -> impl Iterator<Item = Reference> {
    relation.column_names().map(|name| Reference::Column(relation.name.clone(), name.clone()))
}

/// Maps each name to the columns that it may refer to. If case is ignored, the names are in lower case.
fn columns_by_name<'r>(
    own_table: Option<&'r Relation>,
    relations: impl Iterator<Item = &'r Relation>,
    case: Case,
) -> FxHashMap<Name, Vec<Reference>> {
    let mut columns: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for name in own_table.into_iter().flat_map(Relation::column_names) {
        columns.entry(case.key(name)).or_default().push(Reference::OwnColumn(name.clone()));
    }
    for relation in relations {
        for (name, reference) in relation.column_names().zip(stored_columns(relation)) {
            columns.entry(case.key(name)).or_default().push(reference);
        }
    }
    columns
}

fn pieces(tokens: &[TokenWithSpan]) -> Vec<Piece<'_>> {
    let mut pieces: Vec<Piece<'_>> = Vec::new();
    // This stack holds the index of the piece before each open parenthesis.
    let mut callees: Vec<Option<usize>> = Vec::new();
    let mut rest = tokens;
    while let [token, after @ ..] = rest {
        let (qualifier, token, after) = match after {
            [dot, member, after @ ..] if dot.token == Token::Period && name_of(token).is_some() => {
                (Some(token), member, after)
            }
            _ => (None, token, after),
        };
        match token.token {
            Token::LParen => {
                let callee = pieces.len().checked_sub(1);
                let is_empty =
                    after.first().is_some_and(|next| matches!(next.token, Token::RParen | Token::Mul));
                if let Some(callee) = callee {
                    pieces[callee].arguments = Some(usize::from(!is_empty));
                }
                callees.push(callee);
            }
            Token::LBracket => callees.push(None),
            Token::RParen | Token::RBracket => drop(callees.pop()),
            Token::Comma => {
                if let Some(&Some(callee)) = callees.last() {
                    pieces[callee].arguments = pieces[callee].arguments.map(|count| count + 1);
                }
            }
            _ => {}
        }
        pieces.push(Piece { token, qualifier, arguments: None });
        rest = after;
    }
    pieces
}

fn name_of(token: &TokenWithSpan) -> Option<Name> {
    match &token.token {
        Token::Word(word) => Some(word.value.as_str().into()),
        _ => None,
    }
}

impl Piece<'_> {
    fn relation_name(&self, scope: &Scope<'_>) -> Option<QualifiedName> {
        Some(scope.relation_name(self.qualifier.and_then(name_of).as_ref(), &name_of(self.token)?))
    }

    fn may_expand_to_columns(&self) -> bool {
        self.token.token == Token::Mul
            || keyword_of(&self.token.token) == Keyword::NATURAL
            || name_of(self.token).is_some_and(|name| name == "*")
    }

    fn whole_range(&self) -> Option<Range<usize>> {
        Some(range_of(self.qualifier.unwrap_or(self.token).span)?.start..range_of(self.token.span)?.end)
    }

    fn print(
        &self,
        printer: &mut Printer<'_>,
        tokens: &Tokens,
        columns: &FxHashMap<Name, Vec<Reference>>,
        scope: &Scope<'_>,
    ) {
        let range = range_of(self.token.span);
        let mention = |printer: &mut Printer<'_>, range: Option<Range<usize>>, reference: &Reference| {
            let form = MentionForm::Name(reference.clone());
            printer.analysis.mentions.extend(range.map(|range| Mention { range, form }));
        };
        let Some(name) = name_of(self.token) else { return self.print_literally(printer, scope) };
        if let Some(written) = range.as_ref().and_then(|range| tokens.types.get(&range.start)) {
            if let Some(named) = written.data_type.named() {
                mention(printer, Some(written.name.clone()), &Reference::Type(named.clone()));
            }
            return printer.data_type(&written.data_type);
        }
        let qualifier = self.qualifier.and_then(name_of);
        let key = scope.schema.naming().others.key(&name);
        let candidates = columns.get(&key).map_or(&[][..], Vec::as_slice);
        let relation = self.relation_name(scope).filter(|name| scope.schema.relation(name).is_some());
        let routine = Some(scope.routine_name(qualifier.as_ref(), &name))
            .filter(|name| scope.schema.overloads(name).next().is_some())
            .zip(self.arguments);
        let top_level = routine.map(|(name, count)| Reference::Routine(name, count));
        if let Some(reference) = top_level.or(relation.map(Reference::Relation)) {
            printer.analysis.implied.extend_from_slice(candidates);
            mention(printer, self.whole_range(), &reference);
            return printer.reference(reference);
        }
        if let Some(qualifier) = self.qualifier {
            Self { token: qualifier, qualifier: None, arguments: None }
                .print(printer, tokens, columns, scope);
            printer.write(format_args!("."));
        }
        match candidates {
            [first, others @ ..] => {
                printer.analysis.implied.extend_from_slice(others);
                mention(printer, range, first);
                printer.reference(first.clone());
            }
            [] if keyword_of(&self.token.token) != Keyword::NoKeyword => {
                printer.write(format_args!("{name}"))
            }
            [] => printer.write(format_args!("{key:?}")),
        }
    }

    fn print_literally(&self, printer: &mut Printer<'_>, scope: &Scope<'_>) {
        let Token::SingleQuotedString(value) = &self.token.token else {
            return printer.write(format_args!("{}", self.token.token));
        };
        let sequence = scope.parse_relation_name(value).filter(|name| scope.schema.sequence(name).is_some());
        printer.analysis.implied.extend(sequence.map(Reference::Relation));
        printer.write(format_args!("'{value:?}"));
    }
}

/// Returns the last word of each item in the outermost select list, or the name of the function that it calls.
fn output_names(tokens: &[TokenWithSpan]) -> Vec<Option<Name>> {
    use Keyword::{EXCEPT, FROM, INTERSECT, ORDER, SELECT, UNION, WHERE};
    let mut depth = 0_usize;
    let outermost = tokens.iter().filter(|token| {
        let before = depth;
        match token.token {
            Token::LParen | Token::LBracket => depth += 1,
            Token::RParen | Token::RBracket => depth = depth.saturating_sub(1),
            _ => {}
        }
        before == 0 && depth == 0
    });
    let list: Vec<_> = outermost
        .skip_while(|token| keyword_of(&token.token) != SELECT)
        .skip(1)
        .take_while(|token| {
            !matches!(keyword_of(&token.token), FROM | WHERE | ORDER | UNION | INTERSECT | EXCEPT)
        })
        .collect();
    let items = list.split(|token| token.token == Token::Comma).filter_map(naming_token);
    let names = items.filter(|token| token.token != Token::Mul).map(name_of);
    names.filter(|name| name.as_deref() != Some("*")).collect()
}

/// Returns the last token of a select item, ignoring trailing casts and clauses such as `FILTER` and `OVER`.
fn naming_token<'t>(mut item: &[&'t TokenWithSpan]) -> Option<&'t TokenWithSpan> {
    use Keyword::{FILTER, OVER, WITHIN};
    loop {
        item = match item {
            [rest @ .., link, _]
                if link.token == Token::DoubleColon || matches!(keyword_of(&link.token), OVER | WITHIN) =>
            {
                rest
            }
            [rest @ .., last] if !rest.is_empty() && matches!(keyword_of(&last.token), FILTER | OVER) => rest,
            _ => return item.last().copied(),
        };
    }
}
