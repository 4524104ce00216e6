//! Resolves the names in an expression.

use ddlplan_model::{BaseType, DataType, MentionForm, Name, Parameter, Reference, Relation, Usage};
use sqlparser::ast::Ident;

use super::ranges::{Field, Range};
use super::{Binder, WrittenName, name_of};
use crate::analysis::tokens::range_of;
use crate::analysis::{Call, Collation, Failure, Head, LabelOrigin, Member, Outcome, Row, Term, invalid_at};

/// How alike two names must be for one to be suggested in place of the other.
const SIMILAR: f64 = 0.7;

/// Returns whether this is the star of `t.*`. The parser receives it as a word, but no unquoted name can be `*`.
pub(super) fn is_star(identifier: &Ident) -> bool {
    identifier.value == "*" && identifier.quote_style.is_none()
}

impl<'a> Binder<'a> {
    /// Resolves a name with optional qualifiers. `form` says how a rename rewrites it.
    pub(super) fn path(&mut self, parts: &[Ident], form: fn(Reference) -> MentionForm) -> Outcome<Term> {
        let (last, qualifiers) = parts.split_last().ok_or(Failure::Unsupported)?;
        let term = match WrittenName::from_parts(&qualifiers.iter().collect::<Vec<_>>()) {
            Some(qualifier) => self.qualified(&qualifier, last)?,
            None => self.unqualified(last)?,
        };
        self.mention_label(&term, last, form);
        Ok(term)
    }

    pub(super) fn mention_label(&mut self, term: &Term, written: &Ident, form: fn(Reference) -> MentionForm) {
        if let Some(LabelOrigin::Column(reference)) = term.label.as_ref().map(|label| &label.origin) {
            self.mention(range_of(written.span), form(reference.clone()));
        }
    }

    fn unqualified(&mut self, identifier: &Ident) -> Outcome<Term> {
        let name = name_of(identifier);
        let mut presumed = None;
        let mut found = None;
        for level in self.levels.iter().rev() {
            // The last item comes first because it is the join whose condition is being read.
            found = level
                .items
                .iter()
                .rev()
                .find_map(|item| item.field(&name, self.naming.others))
                .map(|field| field.term.clone());
            found = found.or_else(|| level.ranges().find_map(|range| self.system_column(range, &name)));
            found = found.or_else(|| {
                Some(
                    level
                        .aliases
                        .iter()
                        .find(|alias| self.naming.others.same(&alias.name, &name))?
                        .term
                        .clone(),
                )
            });
            if found.is_some() {
                break;
            }
            let open = level.ranges().find(|range| range.has_more_columns);
            presumed = presumed.or_else(|| open.map(|range| range.presumed(&name)));
        }
        match (found.or_else(|| self.own_column(Row::Own, &name)), presumed) {
            (Some(term), None) => Ok(term),
            // The name means the outer column only if the inner range lacks it, and that is unknown.
            (Some(outer), Some(inner)) => {
                if let Some(Member::Stored(reference)) = outer.as_column().map(|column| &column.member) {
                    self.analysis.implied.push(reference.clone());
                }
                Ok(inner)
            }
            (None, presumed) => (self.other_than_column(identifier).or(presumed))
                .ok_or_else(|| no_such("column", &name, identifier, self.visible_columns())),
        }
    }

    fn other_than_column(&mut self, identifier: &Ident) -> Option<Term> {
        let written = WrittenName::from_parts(&[identifier])?;
        match self.usage {
            Usage::DomainCondition(data_type) if written.name.eq_ignore_ascii_case("value") => {
                Some(Term::keyword("value").typed(data_type.clone()))
            }
            _ => self.whole_row(&written).or_else(|| self.named_parameter(&written.name)),
        }
    }

    fn qualified(&mut self, qualifier: &WrittenName, member: &Ident) -> Outcome<Term> {
        let name = name_of(member);
        let term = if is_star(member) {
            self.mention_qualifier(qualifier);
            self.whole_row(qualifier).or_else(|| self.named_parameter(&qualifier.name))
        } else if let Some(range) = self.find_range(qualifier) {
            let field = range
                .fields
                .iter()
                .find(|field| self.naming.others.same(&field.name, &name))
                .map(|field| field.term.clone());
            let term = (field.or_else(|| self.system_column(range, &name)))
                .or_else(|| range.has_more_columns.then(|| range.presumed(&name)))
                .or_else(|| self.call_on_row(self.row_of(range), member));
            let term =
                term.ok_or_else(|| no_such("column", &name, member, range.fields.iter().map(|f| &f.name)))?;
            self.mention_qualifier(qualifier);
            Some(term)
        } else if let Some((row, relation)) = self.own_row(qualifier) {
            let term = self
                .own_column(row, &name)
                .or_else(|| self.call_on_row(own_whole_row(row, relation), member));
            self.mention_qualifier(qualifier);
            Some(term.ok_or_else(|| no_such("column", &name, member, relation.column_names()))?)
        } else if let Some(parameter) = self.named_parameter(&qualifier.name) {
            // The routine may have the name of one of its parameters.
            Some(
                self.named_parameter(&name)
                    .filter(|_| parameter.data_type.named().is_none())
                    .unwrap_or_else(|| self.field(parameter, member)),
            )
        } else {
            // Any other qualifier of a parameter can only be the routine's name.
            self.named_parameter(&name)
        };
        term.ok_or_else(|| self.no_such_range(qualifier))
    }

    /// Returns the row that a name such as `NEW` refers to outside any `FROM`.
    pub(super) fn own_row(&self, written: &WrittenName) -> Option<(Row, &'a Relation)> {
        let relation = self.own_relation()?;
        let has_transitions =
            matches!(self.usage, Usage::RowCondition | Usage::RuleActions | Usage::TriggerBody);
        let row = match written.name.to_ascii_lowercase().as_str() {
            "old" if has_transitions => Row::Old,
            "new" if has_transitions => Row::New,
            _ if self.naming.relations.same(&written.name, &relation.name.name) => Row::Own,
            _ => return None,
        };
        Some((row, relation))
    }

    /// Returns the row that a name such as `NEW` refers to as a range, so that a wildcard can expand it.
    pub(super) fn own_range(&self, written: &WrittenName) -> Option<Range> {
        let (row, relation) = self.own_row(written)?;
        Some(Range::new(written.name.clone(), row, Field::all_of(row, relation)))
    }

    fn own_relation(&self) -> Option<&'a Relation> {
        let is_in_scope =
            !matches!(self.usage, Usage::Query | Usage::RoutineBody(..) | Usage::DomainCondition(_));
        self.scope.relation.filter(|_| is_in_scope)
    }

    pub(super) fn own_column(&self, row: Row, name: &Name) -> Option<Term> {
        let relation = self.own_relation()?;
        match relation.find_column(name, self.naming.others) {
            Some(column) => Some(Field::stored(row, Reference::OwnColumn(column.name.clone()), column).term),
            None => self.semantics.system_column(name).map(|data_type| system_column(row, name, data_type)),
        }
    }

    pub(super) fn system_column(&self, range: &Range, name: &Name) -> Option<Term> {
        let data_type = range.relation.as_ref().and_then(|_| self.semantics.system_column(name))?;
        Some(system_column(range.row, name, data_type))
    }

    pub(super) fn mention_qualifier(&mut self, qualifier: &WrittenName) {
        if let Some(range) = self.find_range(qualifier) {
            if let Some(position) = range.relation_use {
                self.relation_uses[position].qualifiers.extend(qualifier.range.clone());
            }
        } else if let Some((Row::Own, relation)) = self.own_row(qualifier) {
            let reference = Reference::Relation(relation.name.clone());
            // A rename rewrites the text only if the expression has a reference to the renamed object.
            self.analysis.implied.push(reference.clone());
            self.mention(qualifier.range.clone(), MentionForm::Name(reference));
        }
    }

    fn whole_row(&mut self, written: &WrittenName) -> Option<Term> {
        let term = if let Some(range) = self.find_range(written) {
            let term = self.row_of(range);
            self.keep_name(range.relation_use);
            term
        } else {
            let (row, relation) = self.own_row(written)?;
            // With a namespace before it, the name would be read as a column's.
            if relation.name.namespace.is_none() {
                self.mention_qualifier(written);
            }
            own_whole_row(row, relation)
        };
        Some(term.labelled(written.name.clone(), LabelOrigin::Name))
    }

    fn row_of(&self, range: &Range) -> Term {
        let row = Term::column(range.row, Member::WholeRow, Collation::Default);
        match (&range.relation, range.fields.as_slice()) {
            (_, [only]) if range.is_scalar && !range.has_more_columns => only.term.clone(),
            (Some(relation), _) => row.typed(DataType::new(BaseType::Named(relation.clone()))),
            (None, _) => self.semantics.resolve(row, self.scope),
        }
    }

    /// Resolves `t.f` as the function call `f(t)`.
    fn call_on_row(&self, row: Term, function: &Ident) -> Option<Term> {
        let name = self.scope.routine_name(None, &name_of(function));
        let is_in_schema = self.scope.schema.overloads(&name).any(|routine| routine.accepts(1));
        let call = self.semantics.resolve(Term::call(Call::unqualified(name), vec![row]), self.scope);
        (is_in_schema || call.data_type.is_known()).then_some(call)
    }

    fn inputs(&self) -> impl Iterator<Item = &'a Parameter> + use<'a> {
        let parameters = if let Usage::RoutineBody(parameters, _) = self.usage { parameters } else { &[] };
        parameters.iter().filter(|parameter| parameter.is_input())
    }

    fn named_parameter(&self, name: &Name) -> Option<Term> {
        let position = self.inputs().position(|parameter| parameter.name.as_ref() == Some(name))?;
        Some(self.parameter(position).labelled(name.clone(), LabelOrigin::Name))
    }

    pub(super) fn parameter(&self, position: usize) -> Term {
        let data_type = self.inputs().nth(position).map(|parameter| parameter.data_type.without_modifiers());
        Term::leaf(Head::Parameter(position)).typed(data_type.unwrap_or_else(DataType::unknown))
    }

    fn visible_columns(&self) -> impl Iterator<Item = &Name> {
        let fields = self.levels.iter().flat_map(|level| &level.items).flat_map(|item| &item.fields);
        (fields.map(|field| &field.name))
            .chain(self.own_relation().into_iter().flat_map(Relation::column_names))
            .chain(self.inputs().filter_map(|parameter| parameter.name.as_ref()))
    }

    pub(super) fn no_such_range(&self, written: &WrittenName) -> Failure {
        let ranges = self.levels.iter().flat_map(|level| level.ranges()).map(|range| &range.name);
        let own_table = self.own_relation().map(|relation| &relation.name.name);
        missing("table or alias", &written.name, written.offset(), ranges.chain(own_table))
    }
}

fn own_whole_row(row: Row, relation: &Relation) -> Term {
    let data_type = DataType::new(BaseType::Named(relation.name.clone()));
    Term::column(row, Member::WholeRow, Collation::Default).typed(data_type)
}

fn system_column(row: Row, name: &Name, data_type: DataType) -> Term {
    let column = Term::column(row, Member::Named(name.clone()), Collation::Default);
    column.typed(data_type).labelled(name.clone(), LabelOrigin::Name)
}

pub(super) fn no_such<'n>(
    kind: &str,
    name: &Name,
    written: &Ident,
    known: impl Iterator<Item = &'n Name>,
) -> Failure {
    missing(kind, name, range_of(written.span).map_or(0, |range| range.start), known)
}

fn missing<'n>(kind: &str, name: &Name, offset: usize, known: impl Iterator<Item = &'n Name>) -> Failure {
    let similarity =
        |other: &'n Name| (strsim::jaro_winkler(&name.to_lowercase(), &other.to_lowercase()), other);
    let nearest = known
        .map(similarity)
        .filter(|(similarity, _)| *similarity > SIMILAR)
        .max_by(|a, b| a.0.total_cmp(&b.0));
    let remedy = match nearest {
        Some((_, nearest)) => format!("did you mean `{nearest}`?"),
        None => format!("correct the name, or add the {kind}"),
    };
    Failure::Invalid(invalid_at(offset, format!("there is no {kind} `{name}` here"), remedy))
}
