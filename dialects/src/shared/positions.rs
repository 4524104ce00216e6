//! Scans the body of a routine or trigger for tables whose column order it depends on.
//!
//! The engine parses such a body only when it runs, so this reports a table when in doubt. It does not look inside
//! strings of dynamic SQL.

use std::ops::Range;

use ddlplan_model::{Name, QualifiedName, Relation, Schema};
use ddlplan_read::{Cursor, Statement, Syntax, TokenKind};

/// The target that the values of a select list are assigned to.
#[derive(Clone, Copy)]
pub enum Destination<'s> {
    /// A record whose fields are named after the values, so that order does not matter.
    Names,
    /// A list of variables or of result columns.
    List,
    /// The columns of a table.
    Row(&'s Relation),
}

pub struct Body<'b, 's> {
    pub text: &'b str,
    /// The target of the body's result.
    pub result: Destination<'s>,
    /// The tables whose rows the body receives as `NEW`, `OLD` or a parameter.
    pub row_sources: Vec<&'s Relation>,
}

struct Token<'s> {
    /// The token's text in lower case. It is empty for a string or a quoted name.
    text: String,
    name: Option<Name>,
    /// The table or view that the token, with any qualifier, names.
    relation: Option<&'s Relation>,
    /// The position of the enclosing opening parenthesis.
    parent: Option<usize>,
}

struct Scan<'t, 's> {
    tokens: &'t [Token<'s>],
    body: &'t Body<'t, 's>,
    found: Vec<&'s Relation>,
}

impl<'s> Body<'_, 's> {
    pub fn relations_used_by_position(&self, syntax: &dyn Syntax, schema: &'s Schema) -> Vec<&'s Relation> {
        let tokens = tokenize(self.text, syntax, schema);
        let mut scan = Scan { tokens: &tokens, body: self, found: Vec::new() };
        let is_boundary = |at: &usize| scan.is(*at, &[";", "loop", "begin"]);
        let ends: Vec<_> = (0..tokens.len()).filter(is_boundary).chain([tokens.len()]).collect();
        let starts = [0].into_iter().chain(ends.iter().map(|end| end + 1));
        starts.zip(&ends).for_each(|(start, end)| scan.statement(start..*end));
        scan.found.sort_by_key(|relation| &relation.name);
        scan.found.dedup_by_key(|relation| &relation.name);
        scan.found
    }
}

fn tokenize<'s>(text: &str, syntax: &dyn Syntax, schema: &'s Schema) -> Vec<Token<'s>> {
    let Some(statement) = Statement::whole(text, syntax.lexicon()) else { return Vec::new() };
    let mut cursor = Cursor::new(&statement, syntax);
    let (mut tokens, mut open) = (Vec::<Token<'s>>::new(), Vec::new());
    while let Some(kind) = cursor.kind_at(0) {
        let is_name = matches!(kind, TokenKind::Word | TokenKind::QuotedName);
        let name = is_name.then(|| cursor.clone().label().ok()).flatten();
        let written = cursor.advance();
        let is_quoted = matches!(kind, TokenKind::String | TokenKind::QuotedName);
        let text = if is_quoted { String::new() } else { written.to_ascii_lowercase() };
        let namespace = match &tokens[..] {
            [.., qualifier, dot] if dot.text == "." => {
                qualifier.name.clone().and_then(|name| syntax.names().namespace(name))
            }
            _ => None,
        };
        let relation = (name.clone().filter(|_| cursor.text_at(0) != "."))
            .and_then(|name| schema.relation(&schema.relation_spelling(QualifiedName { namespace, name })));
        if text == ")" {
            open.pop();
        }
        let (parent, opens) = (open.last().copied(), text == "(");
        open.extend(opens.then_some(tokens.len()));
        tokens.push(Token { text, name, relation, parent });
    }
    tokens
}

impl<'s> Scan<'_, 's> {
    fn is(&self, at: usize, words: &[&str]) -> bool {
        self.tokens.get(at).is_some_and(|token| words.contains(&token.text.as_str()))
    }

    fn follows(&self, at: usize, words: &[&str]) -> bool {
        at > 0 && self.is(at - 1, words)
    }

    /// Returns the relation whose name starts at `at`, and the position after that name.
    fn relation_at(&self, at: usize) -> Option<(&'s Relation, usize)> {
        let last = if self.is(at + 1, &["."]) { at + 2 } else { at };
        Some((self.tokens.get(last)?.relation?, last + 1))
    }

    fn statement(&mut self, range: Range<usize>) {
        let is_star = |at: &usize| {
            let in_exists = self.tokens[*at].parent.is_some_and(|open| self.follows(open, &["exists"]));
            self.is(*at, &["*"])
                && self.follows(*at, &["select", "distinct", "all", "returning", ",", "."])
                && !in_exists
        };
        let stars: Vec<_> = range.clone().filter(is_star).collect();
        let (mut values, mut destination, mut sources) =
            (range.clone(), self.destination(range.clone()), Vec::new());
        for at in range.clone() {
            if self.follows(at, &["into"]) && self.is_insert(at - 1) {
                self.insert(at..range.end, &stars);
                // What follows `RETURNING` is a select list of its own.
                values.start = (at..range.end).find(|at| self.is(*at, &["returning"])).unwrap_or(range.end);
            }
            // A list of values is cast to a row type.
            if self.is(at, &["::"]) && self.follows(at, &[")"]) {
                self.found.extend(self.relation_at(at + 1).map(|(relation, _)| relation));
            }
        }
        for star in stars.iter().filter(|star| values.contains(star)) {
            sources.extend(self.sources_of(*star, range.clone()));
            if self.is_compared(*star, range.clone()) {
                self.found.extend(self.sources_of(*star, range.clone()));
            }
        }
        let has_list = self.has_list(values);
        if matches!(destination, Destination::Row(table) if !has_list && sources.iter().all(|source| source.name == table.name))
        {
            destination = Destination::Names;
        }
        match destination {
            Destination::Names => {}
            Destination::List => self.found.extend(sources),
            Destination::Row(table) => self.found.extend(sources.into_iter().chain([table])),
        }
    }

    /// Returns whether the `INTO` at `at` belongs to `INSERT`, a variant such as `INSERT OR IGNORE`, or `REPLACE`.
    fn is_insert(&self, at: usize) -> bool {
        self.follows(at, &["insert", "replace"]) || (at > 2 && self.is(at - 3, &["insert"]))
    }

    /// Records the tables that an `INSERT` uses by position. `range` starts at the name of its target.
    fn insert(&mut self, range: Range<usize>, stars: &[usize]) {
        let end = range.clone().find(|at| self.is(*at, &["returning"])).unwrap_or(range.end);
        let stars = stars.iter().filter(|star| (range.start..end).contains(star));
        let sources: Vec<_> = stars.flat_map(|star| self.sources_of(*star, range.clone())).collect();
        let target = self.relation_at(range.start).and_then(|(target, next)| {
            let next = if self.is(next, &["as"]) { next + 2 } else { next };
            let names_columns = self.is(next, &["("]) && !self.is(next + 1, &["select", "with", "values"]);
            (!names_columns && !self.is(next, &["default"])).then_some(target)
        });
        let copies_whole_rows = target.is_some_and(|target| {
            let has_comma = (range.start..end).any(|at| self.is(at, &[","]));
            !sources.is_empty() && !has_comma && sources.iter().all(|source| source.name == target.name)
        });
        if !copies_whole_rows {
            self.found.extend(sources.into_iter().chain(target));
        }
    }

    fn destination(&self, range: Range<usize>) -> Destination<'s> {
        let outermost = |words: &[&str]| {
            range.clone().find(|at| self.tokens[*at].parent.is_none() && self.is(*at, words))
        };
        let into = range.clone().find(|at| self.is(*at, &["into"]) && !self.is_insert(*at));
        let is_loop = self.is(range.end, &["loop"]);
        let assigned = range.clone().find(|at| self.is(*at, &[":="])).filter(|at| *at > 0);
        match (into, outermost(&["for"]).filter(|_| is_loop), assigned) {
            (Some(at), ..) if self.is(at + 1, &["strict"]) => self.variables(at + 2),
            (Some(at), ..) | (_, Some(at), _) => self.variables(at + 1),
            (.., Some(at)) => self.variables(at - 1),
            _ if outermost(&["return", "returning"]).is_some() => self.body.result,
            _ if self.is(range.start, &["select", "with", "values", "(", "atomic"]) => self.body.result,
            _ => Destination::Names,
        }
    }

    /// Returns the destination for the variable, or list of variables, that starts at `at`.
    fn variables(&self, at: usize) -> Destination<'s> {
        if self.is(at + 1, &[","]) {
            return Destination::List;
        }
        let Some(name) = self.tokens.get(at).and_then(|token| token.name.as_ref()) else {
            return Destination::Names;
        };
        let is_declaration =
            |at: &usize| self.tokens[*at].name.as_ref() == Some(name) && self.follows(*at, &["declare", ";"]);
        let declared = (0..at).filter(is_declaration).find_map(|at| self.relation_at(at + 1));
        declared.map_or(Destination::Names, |(table, _)| Destination::Row(table))
    }

    /// Returns whether the top-level select list, `RETURNING` list or row constructor has several values.
    fn has_list(&self, range: Range<usize>) -> bool {
        let is_row = |open: usize| {
            self.follows(open, &["row", "return", "next", ":=", "values"]) && !self.is(open + 1, &["select"])
        };
        let mut is_in_list = false;
        range.into_iter().any(|at| {
            let parent = self.tokens[at].parent;
            if parent.is_none() && self.is(at, &["select", "returning", "from", "into"]) {
                is_in_list = self.is(at, &["select", "returning"]);
            }
            self.is(at, &[","]) && parent.map_or(is_in_list, is_row)
        })
    }

    /// Returns whether the columns of a `*` are matched by position with another list in the same statement.
    fn is_compared(&self, star: usize, mut statement: Range<usize>) -> bool {
        let is_matched = |open: usize| {
            self.follows(open, &["in", "=", "row"])
                || (self.follows(open, &["as"]) && self.follows(open - 1, &[")"]))
        };
        let is_ordinal = |at: usize| self.follows(at, &["by"]) && self.tokens[at].text.parse::<u32>().is_ok();
        self.tokens[star].parent.is_some_and(is_matched)
            || statement.any(|at| self.is(at, &["union", "intersect", "except"]) || is_ordinal(at))
    }

    /// Returns the relations whose columns a `*` may expand to.
    fn sources_of(&self, star: usize, statement: Range<usize>) -> Vec<&'s Relation> {
        let qualifier = self.follows(star, &["."]).then(|| star.saturating_sub(2));
        let read = self.relations_read(star, statement);
        match qualifier.map(|at| (at, self.variables(at))) {
            Some((_, Destination::Row(table))) => vec![table],
            Some((at, _)) if self.is(at, &["new", "old"]) => self.body.row_sources.clone(),
            // A record may have been filled from any relation in the body.
            Some(_) if read.is_empty() => {
                let named = self.tokens.iter().filter_map(|token| token.relation);
                named.chain(self.body.row_sources.iter().copied()).collect()
            }
            _ => read,
        }
    }

    /// Returns the relations in the `FROM` clause of a `*`, or the relations in scope for `RETURNING *`.
    fn relations_read(&self, star: usize, statement: Range<usize>) -> Vec<&'s Relation> {
        let level = self.tokens[star].parent;
        let is_on_level = |at: usize| self.tokens[at].parent == level;
        let opening =
            (statement.start..star).rfind(|at| is_on_level(*at) && self.is(*at, &["select", "returning"]));
        let is_returning = opening.is_some_and(|at| self.is(at, &["returning"]));
        let end = (star..statement.end).find(|at| is_on_level(*at) && self.is(*at, &["select"]));
        let clause = if is_returning { statement.start..star } else { star..end.unwrap_or(statement.end) };
        let is_read = |at: &usize| {
            let in_joined_group = self.tokens[*at].parent.is_some_and(|open| {
                open > star
                    && self.follows(open, &["from", "join"])
                    && !self.is(open + 1, &["select", "with"])
            });
            let is_named = self.follows(*at, &["from", "join", "only", "update", ",", "("])
                || (is_returning && self.follows(*at, &["into"]));
            is_named && (is_on_level(*at) || in_joined_group)
        };
        clause.filter(is_read).filter_map(|at| Some(self.relation_at(at)?.0)).collect()
    }
}
