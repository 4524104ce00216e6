//! Functions in `FROM`.

use ddlplan_model::{DataType, Name};
use sqlparser::ast::{FunctionArg, ObjectName, TableAlias};

use super::ranges::Range;
use super::row_value::outputs_of;
use super::{Binder, name_of};
use crate::analysis::{Collation, Head, Outcome, Purpose, Term};

impl Binder<'_> {
    pub(super) fn function_source(
        &mut self,
        name: &ObjectName,
        arguments: &[FunctionArg],
        with_ordinality: bool,
        alias: Option<&TableAlias>,
    ) -> Outcome<Term> {
        let call = self.call(name, arguments)?;
        // The engine may expand one call into several, whose results become adjacent columns.
        let mut source = self.resolve(Head::Form("rows from".into()), vec![call]);
        let name = source.operands.first().and_then(label_of).unwrap_or_default();
        let mut range = Range::new(name, self.next_row(), Vec::new());

        let definitions = self.definitions(alias)?;
        if definitions.is_empty() {
            let names = self.add_results(&mut range, &source.operands, alias);
            range.is_scalar = names.len() == 1 && range.fields.len() == 1 && !with_ordinality;
            source.operands.extend(names.into_iter().map(|name| Term::leaf(Head::Name(name))));
        }
        for (name, data_type) in definitions {
            let definition = Term::new(Head::Cast, vec![Term::leaf(Head::Name(name.clone()))]);
            source.operands.push(definition.typed(data_type.clone()));
            range.push(name, data_type, Collation::Default);
        }
        if with_ordinality {
            source.operands.push(Term::keyword("ordinality"));
            range.push("ordinality".into(), self.semantics.type_of(Purpose::RowCount), Collation::Default);
        }
        Ok(self.add_range(range, source, alias))
    }

    /// Returns the column definitions in the alias of a function that returns `record`.
    fn definitions(&mut self, alias: Option<&TableAlias>) -> Outcome<Vec<(Name, DataType)>> {
        let columns = alias.iter().flat_map(|alias| &alias.columns);
        let typed = columns.filter_map(|column| Some((name_of(&column.name), column.data_type.as_ref()?)));
        typed.map(|(name, token)| Ok((name, self.data_type(token)?))).collect()
    }

    /// Adds the columns of `calls` to `range`, and returns the names of the scalar results. The engine prints these
    /// names even if the query does not state them.
    fn add_results(&self, range: &mut Range, calls: &[Term], alias: Option<&TableAlias>) -> Vec<Name> {
        let mut names = Vec::new();
        for call in calls {
            if let Some(fields) = self.fields_as_members(call, range.row, range.fields.len()) {
                range.fields.extend(fields);
                continue;
            }
            let name = (alias
                .and_then(|alias| alias.columns.get(range.fields.len()))
                .map(|column| name_of(&column.name)))
            .or_else(|| outputs_of(call).first().map(|(name, _)| name.clone()))
            .or_else(|| alias.filter(|_| calls.len() == 1).map(|alias| name_of(&alias.name)))
            .or_else(|| label_of(call))
            .unwrap_or_default();
            range.has_more_columns |= !self.is_known_scalar(&call.data_type);
            range.push(name.clone(), call.data_type.clone(), self.collation(call));
            names.push(name);
        }
        names
    }

    /// Returns whether the type is known not to be a row type. An externally defined type may be one.
    fn is_known_scalar(&self, data_type: &DataType) -> bool {
        match data_type.named() {
            Some(name) => data_type.array || self.scope.schema.user_type(name).is_some(),
            None => data_type.is_known(),
        }
    }
}

fn label_of(term: &Term) -> Option<Name> {
    term.label.as_ref().map(|label| label.name.clone())
}
