//! SQL that ddlplan has written, and where in the user's files each piece of it comes from.

use ddlplan_model::{Diagnostic, DiagnosticExt, Item, Origin, QualifiedName, Schema};
use ddlplan_read::{Reading, SourceFile, Syntax};

use crate::findings::NOWHERE;

/// A statement, or an element of one.
pub struct Piece {
    pub origin: Origin,
    /// As SQL.
    pub former_names: Vec<String>,
    pub sql: String,
}

/// Each statement is a file of its own, so none needs a client's delimiter.
#[derive(Default)]
pub struct Script(Vec<Statement>);

#[derive(Default)]
struct Statement {
    text: String,
    /// The offset at which each piece starts.
    pieces: Vec<(usize, Origin)>,
}

impl Piece {
    pub fn new(item: Item<'_>, sql: String) -> Self {
        Self { origin: item.origin().unwrap_or(NOWHERE), former_names: Vec::new(), sql }
    }

    pub fn formerly(mut self, names: &[QualifiedName], spell: impl Fn(&QualifiedName) -> String) -> Self {
        for name in names.iter().map(spell) {
            if !self.former_names.contains(&name) {
                self.former_names.push(name);
            }
        }
        self
    }
}

impl Statement {
    fn push(&mut self, piece: &Piece) {
        self.pieces.push((self.text.len(), piece.origin));
        // On a line of its own, a hint is about what follows it.
        for name in &piece.former_names {
            self.text += &match name.contains("*/") || name.contains("/*") {
                true => format!("-- @renamed from={}\n", name.replace('\n', " ")),
                false => format!("/* @renamed from={name} */\n"),
            };
        }
        self.text += &piece.sql;
    }

    fn origin_at(&self, offset: usize) -> Origin {
        self.pieces.iter().rfind(|(start, _)| *start <= offset).map_or(NOWHERE, |(_, origin)| *origin)
    }
}

impl Script {
    /// In statements.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn add(&mut self, piece: &Piece) {
        let mut statement = Statement::default();
        statement.push(piece);
        self.0.push(statement);
    }

    /// `head (elements) tail`.
    pub fn add_list(&mut self, head: &Piece, elements: &[Piece], tail: &str) {
        let mut statement = Statement::default();
        statement.push(head);
        for (position, element) in elements.iter().enumerate() {
            statement.text += if position == 0 { " (\n" } else { ",\n" };
            statement.push(element);
        }
        statement.text.extend(["\n) ", tail]);
        self.0.push(statement);
    }

    /// Runs the statements on `start`, and then the user's `own` text. In origins, that follows the `file_count` files
    /// that the pieces come from. `context` leads each message about a piece.
    pub fn read_onto(
        &self,
        start: &Schema,
        syntax: &dyn Syntax,
        file_count: usize,
        own: &[SourceFile],
        context: &str,
    ) -> Result<Reading, Diagnostic> {
        // The source's files keep their numbers, since `start` may point into them.
        let blanks = std::iter::repeat_n(String::new(), file_count);
        let texts = blanks.chain(self.0.iter().map(|statement| format!("{}\n", statement.text)));
        let files: Vec<_> = texts.map(|text| file(&text)).chain(own.iter().cloned()).collect();
        let statement_at = |origin: Origin| self.0.get(origin.file.checked_sub(file_count)?);
        let trace = |origin: Origin| match statement_at(origin) {
            Some(statement) => statement.origin_at(origin.offset),
            None if origin.file < file_count => origin,
            None => Origin { file: origin.file - self.0.len(), ..origin },
        };
        let explain = |diagnostic: Diagnostic| {
            let origin = diagnostic.origin();
            let prefix = if origin.and_then(statement_at).is_some() { context } else { "" };
            diagnostic.prefixed(prefix).with_origin(origin.map(trace))
        };

        let mut reading =
            ddlplan_read::read_onto(start, &files, syntax).map_err(|error| explain(error.diagnostic))?;
        reading.warnings = reading.warnings.into_iter().map(explain).collect();
        let items = reading.schema.objects().flat_map(|(_, object)| object.item().flatten());
        for id in items.filter(|item| item.meta().is_some()).map(Item::id).collect::<Vec<_>>() {
            reading.schema.edit_meta(&id, |meta| *meta.origin = meta.origin.map(trace));
        }
        Ok(reading)
    }
}

pub(crate) fn file(text: &str) -> SourceFile {
    SourceFile::decode(0, "", text.as_bytes()).0
}
