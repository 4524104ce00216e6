//! Names, strings and numbers.

use ddlplan_model::{DiagnosticExt, Name, NameRules, Origin, QualifiedName};

use super::literal;
use crate::{Cursor, ReadError, Result, TokenKind};

/// A name with its namespace as written, before any search path is applied.
#[derive(Clone, Debug)]
pub struct WrittenName {
    pub namespace: Option<Name>,
    pub name: Name,
    pub origin: Origin,
}

impl WrittenName {
    /// Returns the qualified name without consulting the search path or the schema.
    pub fn without_search(self, names: &NameRules) -> QualifiedName {
        QualifiedName {
            namespace: self.namespace.and_then(|namespace| names.namespace(namespace)),
            name: self.name,
        }
    }
}

impl Cursor<'_> {
    /// Parses a word or quoted name, reserved or not.
    #[inline]
    pub fn label(&mut self) -> Result<Name> {
        if self.kind_at(0) == Some(TokenKind::Word) {
            Ok(self.names.unquoted(self.advance()))
        } else {
            self.quoted_label()
        }
    }

    fn quoted_label(&mut self) -> Result<Name> {
        let name = match self.kind_at(0) {
            Some(TokenKind::String) if self.statement.lexicon.strings_as_names => {
                self.clone().string().ok().map(Name::new)
            }
            Some(TokenKind::QuotedName) => {
                literal::name_value(self.text_at(0), self.syntax.semantics().parser_dialect())
                    .filter(|text| !text.is_empty())
                    .map(|text| self.names.quoted(&text))
            }
            _ => None,
        };
        name.inspect(|_| self.position += 1).ok_or_else(|| self.expected("a name"))
    }

    /// Parses a name that is quoted or not reserved.
    pub fn name(&mut self) -> Result<Name> {
        let bare = self.kind_at(0) == Some(TokenKind::Word);
        let name = self.label()?;
        if bare && self.names.is_reserved_name(&name) {
            self.position -= 1;
            let remedy = format!("`{name}` is a reserved word: quote it if it is meant as a name");
            return Err(self.expected("a name").map(|diagnostic| diagnostic.with_remedy(remedy)));
        }
        Ok(name)
    }

    /// Parses an unqualified name, and returns it with its position.
    pub fn column_name(&mut self) -> Result<WrittenName> {
        Ok(WrittenName { origin: self.origin(), namespace: None, name: self.name()? })
    }

    /// Parses `table.column`, and returns the table and the column.
    pub fn column_path(&mut self) -> Result<(WrittenName, WrittenName)> {
        let origin = self.origin();
        let mut parts = self.path()?;
        let (Some(column), Some(table)) = (parts.pop(), parts.pop()) else {
            return Err(self.expected("`.` and a column"));
        };
        Ok((
            WrittenName { namespace: parts.pop(), name: table, origin },
            WrittenName { namespace: None, name: column, origin },
        ))
    }

    /// Parses the value of a setting or option: a string, a word or a number.
    pub fn setting_value(&mut self) -> Result<String> {
        match self.kind_at(0) {
            Some(TokenKind::String) => self.string(),
            Some(TokenKind::Word | TokenKind::QuotedName) => Ok(self.path()?.join(".")),
            _ => self.number(),
        }
    }

    /// Parses dot-separated names.
    pub fn path(&mut self) -> Result<Vec<Name>> {
        let mut parts = vec![self.label()?];
        while self.eat(".") {
            parts.push(self.label()?);
        }
        Ok(parts)
    }

    /// Parses a name with an optional namespace. A database name before the namespace is ignored.
    pub fn written_name(&mut self) -> Result<WrittenName> {
        self.name_starting_with(Self::name)
    }

    /// Parses a name with an optional namespace, and accepts reserved words.
    pub fn written_label(&mut self) -> Result<WrittenName> {
        self.name_starting_with(Self::label)
    }

    fn name_starting_with(&mut self, first: fn(&mut Self) -> Result<Name>) -> Result<WrittenName> {
        let mut written = WrittenName { origin: self.origin(), namespace: None, name: first(self)? };
        while self.eat(".") {
            written.namespace = Some(std::mem::replace(&mut written.name, self.label()?));
        }
        Ok(written)
    }

    pub fn string(&mut self) -> Result<String> {
        if self.kind_at(0) != Some(TokenKind::String) {
            return Err(self.expected("a string"));
        }
        let mut value = String::new();
        // Strings on consecutive lines are one string.
        loop {
            let part = literal::string_value(
                self.text_at(0),
                self.statement.lexicon,
                self.syntax.semantics().parser_dialect(),
            );
            value +=
                &part.ok_or_else(|| self.error("this string has an invalid escape", "correct the escape"))?;
            let end = self.tokens[self.position].end;
            self.position += 1;
            if !self.statement.lexicon.escape_prefixes
                || !self.text_at(0).starts_with('\'')
                || !self.statement.text[end..self.offset()].contains('\n')
            {
                return Ok(value);
            }
        }
    }

    /// Parses a number with an optional sign, and returns it as text.
    pub fn number(&mut self) -> Result<String> {
        let sign = self.choose(&[("-", "-"), ("+", "")]).unwrap_or_default();
        if self.kind_at(0) != Some(TokenKind::Number) {
            return Err(self.expected("a number"));
        }
        Ok(format!("{sign}{}", self.advance().replace('_', "")))
    }

    pub fn numeric<T: std::str::FromStr>(&mut self) -> Result<T> {
        let origin = self.origin();
        let number = self.number()?;
        number.parse().map_err(|_| {
            ReadError::new(origin, format!("{number} is not valid here"), "write a whole number in range")
        })
    }
}
