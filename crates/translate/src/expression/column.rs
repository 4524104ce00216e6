//! Translates column references, and checks that the target can compare the columns.

use ddlplan_model::{MentionForm, Name, QualifiedName, Reference};
use ddlplan_read::analysis::offset_of;
use sqlparser::ast::{Expr, Ident};

use super::printed::{Printed, TypeClass};
use super::{Printer, not_translated};
use crate::findings::{Translatable, Unsupported};
use crate::portable::Feature;

/// A stored column that an expression uses outside any aggregate and subquery.
#[derive(Clone, PartialEq)]
pub(super) struct UsedColumn {
    table: QualifiedName,
    pub column: Name,
    /// Whether it is too large for the target to compare.
    is_large: bool,
}

impl Printer<'_> {
    /// Returns the result of `print` and the columns that it uses.
    pub(super) fn tracked<T>(
        &mut self,
        print: impl FnOnce(&mut Self) -> Translatable<T>,
    ) -> Translatable<(T, Vec<UsedColumn>)> {
        let start = self.used.len();
        Ok((print(self)?, self.used[start..].to_vec()))
    }

    /// Prints a value that is compared, grouped or sorted. Fails if it uses a column that is too large for that.
    pub(super) fn compared_value(&mut self, expression: &Expr) -> Translatable<Printed> {
        let (value, used) = self.tracked(|printer| printer.value(expression))?;
        check_comparable_size(&value, &used).map(|()| value)
    }

    pub(super) fn column(&mut self, qualifiers: &[Ident], written: &Ident) -> Translatable<Printed> {
        let (job, case) = (self.job, self.job.schema.naming().others);
        let stored = match self.mentioned(written) {
            Some(Reference::Column(container, name)) => {
                job.schema.relation(container).and_then(|table| Some((table, table.column(name)?)))
            }
            _ if self.relation.table().is_none() => None,
            _ => {
                let found = self.subject.or_else(|| self.relation.find_column(&written.value, case));
                found.map(|column| (self.relation, column))
            }
        };
        let Some((table, column)) = stored else {
            let is_value = qualifiers.is_empty() && written.quote_style.is_none();
            return match job.from.common_name(&written.value.to_lowercase()) {
                clock if is_value && clock.starts_with("current_") => self.apply(clock, Vec::new()),
                _ if self.relation.table().is_some()
                    || job.source.semantics().system_column(&written.value).is_some() =>
                {
                    Err(not_translated(format_args!("`{}`", written.value)))
                }
                _ => Ok(Printed::atom(self.qualified(qualifiers, &written.value), TypeClass::Unknown)),
            };
        };
        let class =
            job.column_content(table, column).map_or(TypeClass::Unknown, |content| TypeClass::of(&content));
        let qualifiers = if self.relation.table().is_some() { &[] } else { qualifiers };
        let is_large = !job.to.has(Feature::ComparableLarge)
            && table.table().is_some()
            && job.stored(table, column).is_ok_and(|stored| stored.fitted.is_large);
        self.used.push(UsedColumn { table: table.name.clone(), column: column.name.clone(), is_large });
        let may_be_null = column.not_null.is_none() || self.has_outer_join;
        Ok(Printed { may_be_null, ..Printed::atom(self.qualified(qualifiers, &column.name), class) })
    }

    /// Returns what the reader resolved `name` to.
    pub(super) fn mentioned(&self, name: &Ident) -> Option<&Reference> {
        let (mentions, offset) = (&self.expression.analysis().mentions, offset_of(name)?);
        let mention = mentions.get(mentions.partition_point(|mention| mention.range.end <= offset))?;
        match &mention.form {
            MentionForm::Name(reference) | MentionForm::NameAndAlias(reference)
                if mention.range.start <= offset =>
            {
                Some(reference)
            }
            _ => None,
        }
    }

    /// Returns `name` with its qualifier, which is spelled as declared because the target may be case-sensitive.
    fn qualified(&self, qualifiers: &[Ident], name: &str) -> String {
        let (names, case) = (&self.job.names, self.job.schema.naming().relations);
        let Some(Ident { value: written, .. }) = qualifiers.last() else { return names.local_sql(name) };
        let declared = self.ranges.iter().rfind(|range| case.same(range, written));
        format!("{}.{}", names.local_sql(declared.map_or(written, |range| range)), names.local_sql(name))
    }
}

pub(super) fn check_comparable_size(value: &Printed, used: &[UsedColumn]) -> Translatable<()> {
    match used.iter().find(|column| {
        column.is_large && matches!(value.class, TypeClass::Text | TypeClass::Binary | TypeClass::Opaque)
    }) {
        Some(UsedColumn { table, column, .. }) => {
            Err(Unsupported(format!("{table}.{column} is too large to be compared there")))
        }
        None => Ok(()),
    }
}
