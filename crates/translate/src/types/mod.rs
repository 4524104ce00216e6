//! Maps a column's type to the values that it holds, and those to a type of the target.

mod fitting;
mod keys;

use ddlplan_model::{
    BaseType, Column, Conversion, DataType, Item, Name, Padding, Relation, TypeBody, UserType, ValueType,
};
use ddlplan_read::Scope;

pub(crate) use self::fitting::Fitted;
use self::fitting::fit;
use crate::expression::TypeClass;
use crate::findings::{Translatable, Unsupported};
use crate::job::Job;
use crate::options::Role;
use crate::portable::Feature;

const ANY_TEXT: ValueType = ValueType::Text { length: None, padding: Padding::None };
/// The minimum length of an enum stored as text. The spare room means that a new label rarely changes the type.
const LEAST_LABEL_LENGTH: u64 = 32;

#[derive(Clone, PartialEq)]
pub(crate) enum Content {
    Value(ValueType),
    Labels(Vec<Name>),
    /// Values of a type that only the source has, which are stored as text.
    Written,
}

/// The type that a column gets in the target.
pub(crate) struct Stored {
    pub fitted: Fitted,
    /// What the column holds. It is `None` if the type is copied from the source or from a referenced column, and so
    /// needs no check.
    pub content: Option<Content>,
}

impl<'a> Job<'a> {
    /// Returns the chain of domains that `data_type` is based on, outermost first.
    pub fn domains(&self, data_type: &DataType) -> Vec<&'a UserType> {
        let schema = self.schema;
        let domain = |data_type: &DataType| {
            schema
                .user_type(data_type.named().filter(|_| !data_type.array)?)
                .filter(|user_type| user_type.domain().is_some())
        };
        let inner = |outer: &&'a UserType| domain(&outer.domain()?.base);
        // The limit guards against a cycle, which no engine accepts.
        std::iter::successors(domain(data_type), inner).take(u8::MAX.into()).collect()
    }

    pub fn content(&self, declared: &DataType) -> Translatable<Content> {
        let data_type = self.schema.underlying_type(declared);
        let defined = data_type.named().and_then(|name| self.schema.user_type(name));
        let name = match &data_type.base {
            BaseType::Builtin(name) => name,
            BaseType::Named(name) => &name.name,
            BaseType::Unknown => return Err(Unsupported::new("its type is not stated")),
        };
        match defined.map(|user_type| &user_type.body) {
            _ if data_type.array => Ok(Content::Written),
            Some(TypeBody::Enum(labels)) => {
                Ok(Content::Labels(labels.iter().map(|label| label.name.clone()).collect()))
            }
            Some(_) => Ok(Content::Written),
            None if self
                .from
                .types
                .carried_as_text
                .iter()
                .any(|listed| listed.eq_ignore_ascii_case(name)) =>
            {
                Ok(Content::Written)
            }
            None if data_type.labels().next().is_some() => {
                Ok(Content::Labels(data_type.labels().cloned().collect()))
            }
            None => (self.source.portable_type(&data_type).map(Content::Value))
                .ok_or_else(|| Unsupported::no_counterpart(format_args!("the type {declared}"))),
        }
    }

    pub fn column_content(&self, table: &Relation, column: &Column) -> Translatable<Content> {
        let behaviour = self.behaviours.of_column(table, column);
        match &behaviour.labels[..] {
            [] if behaviour.is_json => Ok(Content::Value(ValueType::Json)),
            [] => self.content(&column.data_type),
            labels => Ok(Content::Labels(labels.to_vec())),
        }
    }

    pub fn stored(&self, table: &'a Relation, column: &'a Column) -> Translatable<Stored> {
        if let Some(sql) = self.shared_type(column) {
            let usual =
                self.content(&column.data_type).and_then(|content| self.fitted(table, column, &content));
            let is_large = usual.is_ok_and(|fitted| fitted.is_large);
            return Ok(Stored { fitted: Fitted { is_large, ..Fitted::exact(sql) }, content: None });
        }
        let (root_table, root) = self.referenced_root(table, column);
        if std::ptr::eq(root, column) {
            let content = self.column_content(table, column)?;
            return Ok(Stored { fitted: self.fitted(table, column, &content)?, content: Some(content) });
        }
        // Most engines require both ends of a foreign key to have exactly the same type.
        let contents = (self.column_content(table, column)?, self.column_content(root_table, root)?);
        let mut fitted = Fitted { losses: Vec::new(), ..self.fitted(root_table, root, &contents.1)? };
        if let (Content::Value(value), Content::Value(referenced)) = contents
            && value.conversion_to(referenced) != Conversion::Safe
        {
            fitted
                .losses
                .push(format!("that is the type of {}.{}, which it references", root_table.name, root.name));
        }
        Ok(Stored { fitted, content: None })
    }

    /// Follows foreign keys from `column`, and returns the last column in the chain.
    fn referenced_root(&self, table: &'a Relation, column: &'a Column) -> (&'a Relation, &'a Column) {
        let class = |table, column| {
            self.column_content(table, column).ok().map(|content| TypeClass::of(&content).family())
        };
        let mut path = vec![(table, column)];
        while let Some(&(table, column)) = path.last() {
            let carried =
                table.foreign_keys.iter().filter(|key| self.translates(Item::ForeignKey(table, key)));
            let mut referenced = carried.filter_map(|key| {
                let position = key.definition.columns.iter().position(|name| *name == column.name)?;
                let (parent, columns) = self.referenced(&key.definition)?;
                Some((parent, parent.column(columns.get(position)?)?))
            });
            let next = referenced.find(|&(parent, next)| {
                self.translates(Item::Relation(parent))
                    && self.behaviours.of_column(table, column).counter.is_none()
                    && class(parent, next) == class(table, column)
                    && !path.iter().any(|(_, seen)| std::ptr::eq(*seen, next))
            });
            let Some(next) = next else { return (table, column) };
            path.push(next);
        }
        (table, column)
    }

    fn fitted(&self, table: &Relation, column: &Column, content: &Content) -> Translatable<Fitted> {
        let is_numbered = self.behaviours.of_column(table, column).counter.is_some();
        let value = match content {
            Content::Labels(labels) => return self.fitted_enum(table, column, labels),
            Content::Value(value) if is_numbered => return self.fitted_counter(*value),
            Content::Value(value) => *value,
            Content::Written => ANY_TEXT,
        };
        let mut fitted = fit(&self.to.types, value)?;
        if let Some(length) = self.max_length_in_unique_keys(table, column) {
            fitted = fitting::fit_for_key(&self.to.types, value, Some(length))?;
        } else if fitted.is_large && self.is_in_key(table, column) {
            let length = fitting::stated_length(value).is_none().then_some(self.to.types.key_length);
            fitted = fitting::fit_for_key(&self.to.types, value, length)?;
        } else if fitted.is_large && !self.to.has(Feature::ComparableLarge) && self.is_checked(table, column)
        {
            fitted = fitting::fit_for_check(&self.to.types, value)?;
        }
        if *content == Content::Written {
            fitted.losses.insert(0, "its values are kept as text".to_owned());
        }
        Ok(fitted)
    }

    /// Returns the column's type unchanged, if the two dialects are of one family and both have it.
    fn shared_type(&self, column: &Column) -> Option<String> {
        self.from.family.as_ref().filter(|_| self.from.family == self.to.family)?;
        let sql = column.data_type.to_string();
        Scope { syntax: self.target, ..self.scope(None) }.parse_type(&sql).map(|_| sql)
    }

    fn fitted_counter(&self, value: ValueType) -> Translatable<Fitted> {
        let mut fitted = fitting::fit_integer(&self.to.types, value)?;
        fitted.sql = self.to.numbering.r#type.clone().unwrap_or(fitted.sql);
        Ok(fitted)
    }

    fn fitted_enum(&self, table: &Relation, column: &Column, labels: &[Name]) -> Translatable<Fitted> {
        if let Some(inline) = self.to.enums.inline.given() {
            return Ok(Fitted::exact(inline.fill(&[("labels", &self.strings(labels))])));
        }
        if self.to.enums.create.given().is_some() {
            let name = self.names.pattern_name(Role::Enum, &table.name, std::slice::from_ref(&column.name));
            return Ok(Fitted::exact(self.names.quote_qualified(&name)));
        }
        let longest = labels.iter().map(|label| label.len() as u64).max().unwrap_or_default();
        let length = Some(longest.next_power_of_two().max(LEAST_LABEL_LENGTH));
        fit(&self.to.types, ValueType::Text { length, padding: Padding::None })
    }

    fn is_checked(&self, table: &Relation, column: &Column) -> bool {
        let checks = table.checks.iter().map(|check| Item::Check(table, check));
        checks.filter(|check| self.translates(*check)).any(|check| check.own_columns().contains(&column.name))
            || self
                .domains(&column.data_type)
                .iter()
                .filter_map(|user_type| user_type.domain())
                .any(|domain| !domain.checks.is_empty())
    }
}
