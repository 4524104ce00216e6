//! Parses the SQL that a model holds: the types, defaults and `columnDefinition`s of its columns.

use ddlplan_model::{Column, Meta, Name, Object, ObjectId, Relation};
use ddlplan_translate::{SqlFragment, TranslatedScript};

use super::Builder;
use crate::diagnostics::Result;
use crate::orm_schema;

/// A mapped table, with the relation that is being built for it.
type Draft<'d> = (&'d orm_schema::Table, Relation);

impl Builder<'_> {
    /// Gives each relation its columns, with all that their SQL says.
    ///
    /// A definition may hold a check on other columns, or a reference to another table. So where a column has more
    /// than a type, the dialect's reader parses the columns of that table together, among all the other tables.
    pub(super) fn define_columns<'d>(
        &mut self,
        mut drafts: Vec<Draft<'d>>,
        file_count: usize,
    ) -> Result<Vec<Draft<'d>>> {
        let (mut script, mut others) = (TranslatedScript::default(), self.schema.clone());
        for (table, relation) in &mut drafts {
            let names = table.columns.iter().map(|column| self.names.declare(&column.name, column.origin));
            let names = names.collect::<Result<Vec<_>>>()?;
            let columns = || table.columns.iter().zip(&names);
            if let Some(plain) = columns().map(|(column, name)| self.plain_column(column, name)).collect() {
                relation.columns = plain;
                others.insert(Object::Relation(relation.clone()));
            } else {
                let head = format!("CREATE TABLE {}", self.syntax.names().quote_qualified(&relation.name));
                let elements: Vec<_> =
                    columns().map(|(column, name)| self.definition(column, name)).collect();
                script.add_list(&SqlFragment::new(Some(table.origin), head), &elements, "");
                others.remove(&ObjectId::Relation(relation.name.clone()));
            }
        }
        if script.is_empty() {
            return Ok(drafts);
        }
        // Warnings are ignored here. The check of the finished schema reports them, once the tables have their keys.
        let parsed = script.read_onto(&others, self.syntax, file_count, &[], "")?.schema;
        for (_, relation) in &mut drafts {
            if let Some(defined) = parsed.relation(&relation.name) {
                *relation = Relation { meta: std::mem::take(&mut relation.meta), ..defined.clone() };
            }
        }
        Ok(drafts)
    }

    /// Returns the column if its SQL is a built-in type and nothing more.
    fn plain_column(&self, column: &orm_schema::Column, name: &Name) -> Option<Column> {
        if column.default.is_some() || column.on_update.is_some() {
            return None;
        }
        let data_type =
            self.scope().parse_type(&column.sql_type).filter(|parsed| parsed.named().is_none())?;
        Some(Column { meta: Meta::at(column.origin), ..Column::new(name.clone(), data_type) })
    }

    fn definition(&self, column: &orm_schema::Column, name: &Name) -> SqlFragment {
        let mut sql = format!("{} {}", self.syntax.names().quote(name), column.sql_type);
        sql.extend(column.default.iter().map(|value| format!(" DEFAULT {value}")));
        sql.extend(column.on_update.iter().map(|value| format!(" ON UPDATE {value}")));
        SqlFragment::new(Some(column.origin), sql)
    }
}
