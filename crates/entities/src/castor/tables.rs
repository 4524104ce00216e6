//! Builds the table of each class.

use ddlplan_model::{Diagnostic, DiagnosticExt, Origin, ReferentialAction};

use super::mapping::{Class, Field, Mapping};
use super::types;
use crate::comments::former_names;
use crate::diagnostics::{Diagnostics, Result};
use crate::naming::Naming;
use crate::orm_schema::{Column, ForeignKey, Ident, ObjectName, Table};
use crate::settings::Settings;

/// The longest chain of classes that an identity may be derived through. A longer chain is treated as a cycle.
const MAX_CHAIN_LENGTH: usize = 64;

pub struct Mapper<'a> {
    pub mapping: &'a Mapping,
    pub settings: &'a Settings,
    pub naming: Naming,
}

/// The primary key of a class's table.
pub struct Key<'a> {
    pub table: &'a ObjectName,
    pub columns: Vec<Column>,
}

impl Key<'_> {
    pub fn names(&self) -> Vec<Ident> {
        self.columns.iter().map(|column| column.name.clone()).collect()
    }

    /// Returns the columns that reference this key from another table. If `names` is empty, they get the key's column
    /// names.
    pub fn referencing_columns(&self, names: &[Ident], origin: Origin) -> Result<Vec<Column>> {
        let names = if names.is_empty() { self.names() } else { names.to_vec() };
        if names.len() != self.columns.len() {
            let message = format!(
                "the key of {} has {} columns, and this names {}",
                self.table,
                self.columns.len(),
                names.len()
            );
            return Err(Diagnostic::at(origin, message, "name one for each, with spaces between them"));
        }
        Ok(names
            .into_iter()
            .zip(&self.columns)
            .map(|(name, column)| Column::new(name, &column.sql_type, origin))
            .collect())
    }

    pub fn referenced_by(&self, columns: &[Column], origin: Origin) -> ForeignKey {
        ForeignKey {
            name: None,
            origin,
            columns: columns.iter().map(|column| column.name.clone()).collect(),
            table: self.table.clone(),
            referenced: self.names(),
            on_delete: ReferentialAction::NoAction,
            on_update: ReferentialAction::NoAction,
        }
    }
}

impl<'a> Mapper<'a> {
    pub fn table(&self, class: &'a Class, diagnostics: &mut Diagnostics) -> Option<Table> {
        let mut table = Table::new(class.table.clone()?, class.origin);
        table.former_names = former_names(&class.comments, str::to_owned);
        let identity = diagnostics.ok_or_record(self.identity(class, 0))?;
        if identity.is_empty() {
            diagnostics.warn(
                class.origin,
                format!("the class {} has no identity, so its table has no primary key", class.name),
                "set `identity`",
            );
        }
        table.primary_key = identity.iter().map(|column| column.name.clone()).collect();
        if let Some(parent) =
            diagnostics.ok_or_record(self.parent(class))?.filter(|parent| parent.table.is_some())
        {
            table.add_foreign_key(
                diagnostics
                    .ok_or_record(self.key(parent, class.origin))?
                    .referenced_by(&identity, class.origin),
            );
        }
        // A read-only field may map a column that another field writes.
        let (read_only, writable): (Vec<_>, Vec<_>) =
            class.fields.iter().partition(|field| field.is_read_only);
        for field in writable.into_iter().chain(read_only) {
            diagnostics.ok_or_record(self.add_field(&mut table, field));
        }
        let inherited: Vec<_> =
            identity.into_iter().filter(|column| table.column(&column.name).is_none()).collect();
        table.columns.splice(..0, inherited);
        Some(table)
    }

    fn add_field(&self, table: &mut Table, field: &Field) -> Result<()> {
        let related = self.related(field);
        let columns = self.columns(field, 0)?;
        if let Some(related) = related.filter(|_| !columns.is_empty()) {
            table.add_foreign_key(self.key(related, field.origin)?.referenced_by(&columns, field.origin));
        }
        for column in columns {
            // A reference may also share the columns of the table's own key.
            let may_share = field.is_read_only || table.primary_key.contains(&column.name);
            if !may_share || table.column(&column.name).is_none() {
                table.columns.push(column);
            }
        }
        Ok(())
    }

    /// Returns the columns that `field` has in its own table.
    fn columns(&self, field: &Field, depth: usize) -> Result<Vec<Column>> {
        let by_convention = [Ident::plain(self.naming.column(&field.name))];
        let names = if field.columns.is_empty() { &by_convention[..] } else { &field.columns };
        let mut columns = match (self.related(field), names) {
            _ if field.many_table.is_some() || !field.many_key.is_empty() => Vec::new(),
            (Some(_), _) if field.is_collection => {
                let message = format!("the collection {} does not say where its elements are", field.name);
                return Err(Diagnostic::at(
                    field.origin,
                    message,
                    "add `many-key` or `many-table` to its <sql>",
                ));
            }
            (Some(related), _) => {
                self.key_at(related, field.origin, depth + 1)?.referencing_columns(names, field.origin)?
            }
            (None, [name]) => vec![Column::new(name.clone(), types::of(field, self.settings)?, field.origin)],
            (None, _) => {
                let message =
                    format!("the field {} names several columns, but is not a reference", field.name);
                return Err(Diagnostic::at(field.origin, message, "name one, or map its type to a table"));
            }
        };
        columns.iter_mut().for_each(|column| column.is_required = field.is_required);
        if let [only] = &mut columns[..] {
            only.former_names = former_names(&field.comments, |name| self.naming.column(name));
        }
        Ok(columns)
    }

    /// Returns the class that the field refers to, if that class has a table.
    pub fn related(&self, field: &Field) -> Option<&'a Class> {
        self.mapping.class(field.java_type.as_deref()?).filter(|class| class.table.is_some())
    }

    /// Returns the primary key of `class`. An error is reported at `origin`, where the class is referenced.
    pub fn key(&self, class: &'a Class, origin: Origin) -> Result<Key<'a>> {
        self.key_at(class, origin, 0)
    }

    fn key_at(&self, class: &'a Class, origin: Origin, depth: usize) -> Result<Key<'a>> {
        let columns = self.identity(class, depth)?;
        let table = class.table.as_ref().filter(|_| !columns.is_empty());
        let keyless = || {
            Diagnostic::at(
                origin,
                format!("this needs the identity of {}, which has none", class.name),
                "set `identity` on that class",
            )
        };
        Ok(Key { table: table.ok_or_else(keyless)?, columns })
    }

    /// Returns the identity columns of `class`. A subclass inherits them, with the column names of any fields that it
    /// maps again.
    fn identity(&self, class: &'a Class, depth: usize) -> Result<Vec<Column>> {
        let mut hierarchy = vec![class];
        while let Some(parent) = self
            .parent(hierarchy[hierarchy.len() - 1])?
            .filter(|_| depth + hierarchy.len() <= MAX_CHAIN_LENGTH)
        {
            hierarchy.push(parent);
        }
        if depth + hierarchy.len() > MAX_CHAIN_LENGTH {
            return Err(Diagnostic::at(
                class.origin,
                format!("the identity of {} depends on itself", class.name),
                "break the cycle",
            ));
        }
        let names = hierarchy.iter().map(|ancestor| &ancestor.identity).find(|names| !names.is_empty());
        let mut columns = Vec::new();
        for name in names.into_iter().flatten() {
            let field = hierarchy
                .iter()
                .flat_map(|ancestor| &ancestor.fields)
                .find(|field| field.name == *name)
                .ok_or_else(|| {
                    let message =
                        format!("the identity of {} is {name}, which is mapped to no column", class.name);
                    Diagnostic::at(class.origin, message, "give it a <field> with an <sql> element")
                })?;
            columns.extend(self.columns(field, depth)?);
        }
        Ok(columns)
    }

    fn parent(&self, class: &Class) -> Result<Option<&'a Class>> {
        let find = |name: &String| {
            let message = format!("{} extends {name}, which is not mapped", class.name);
            self.mapping.class(name).ok_or_else(|| {
                Diagnostic::at(class.origin, message, "map that class, or include the file that does")
            })
        };
        class.extends.as_ref().map(find).transpose()
    }
}
