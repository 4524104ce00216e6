//! SQL that ddlplan has written, and where in the user's files each piece of it comes from.

use ddlplan_model::{Diagnostic, DiagnosticExt, Item, ObjectId, Origin, QualifiedName, Schema};
use ddlplan_read::{Reading, SourceFile, Syntax};

use crate::former_names::FormerNames;

/// A statement, or an element of one.
pub struct SqlFragment {
    /// `None` for something that no file defines.
    origin: Option<Origin>,
    sql: String,
    /// The item that the piece creates, with the names that it had before.
    renamed: Option<(ObjectId, Vec<QualifiedName>)>,
}

#[derive(Default)]
pub struct TranslatedScript {
    /// Each is read as a file of its own, so none needs a client's delimiter.
    statements: Vec<Statement>,
    former_names: FormerNames,
}

#[derive(Default)]
struct Statement {
    text: String,
    /// The offset at which each piece starts.
    pieces: Vec<(usize, Option<Origin>)>,
}

impl SqlFragment {
    pub fn new(origin: Option<Origin>, sql: String) -> Self {
        Self { origin, sql, renamed: None }
    }

    /// Gives former names to the item that this piece creates, whose identity in the target is `id`.
    pub(crate) fn with_former_names(self, id: ObjectId, names: &[QualifiedName]) -> Self {
        Self { renamed: (!names.is_empty()).then(|| (id, names.to_vec())), ..self }
    }
}

impl Statement {
    fn push(&mut self, piece: &SqlFragment) {
        self.pieces.push((self.text.len(), piece.origin));
        self.text += &piece.sql;
    }

    fn origin_at(&self, offset: usize) -> Option<Origin> {
        self.pieces.iter().rfind(|(start, _)| *start <= offset)?.1
    }
}

impl TranslatedScript {
    pub fn is_empty(&self) -> bool {
        self.statements.is_empty()
    }

    pub fn add(&mut self, piece: &SqlFragment) {
        let mut statement = Statement::default();
        statement.push(piece);
        self.statements.push(statement);
        self.former_names.extend(piece.renamed.clone());
    }

    /// `head (elements) tail`.
    pub fn add_list(&mut self, head: &SqlFragment, elements: &[SqlFragment], tail: &str) {
        let mut statement = Statement::default();
        statement.push(head);
        for (position, element) in elements.iter().enumerate() {
            statement.text += if position == 0 { " (\n" } else { ",\n" };
            statement.push(element);
        }
        statement.text.extend(["\n) ", tail]);
        self.statements.push(statement);
        self.former_names
            .extend(std::iter::once(head).chain(elements).filter_map(|piece| piece.renamed.clone()));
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
        let texts = blanks.chain(self.statements.iter().map(|statement| format!("{}\n", statement.text)));
        let files: Vec<_> = texts.map(|text| file(&text)).chain(own.iter().cloned()).collect();
        let statement_at = |origin: Origin| self.statements.get(origin.file.checked_sub(file_count)?);
        let trace = |origin: Origin| match statement_at(origin) {
            Some(statement) => statement.origin_at(origin.offset),
            None if origin.file < file_count => Some(origin),
            None => Some(Origin { file: origin.file - self.statements.len(), ..origin }),
        };
        let explain = |diagnostic: Diagnostic| {
            let origin = diagnostic.origin();
            let prefix = if origin.and_then(statement_at).is_some() { context } else { "" };
            diagnostic.prefixed(prefix).with_origin(origin.and_then(trace))
        };

        let mut reading =
            ddlplan_read::read_onto(start, &files, syntax).map_err(|error| explain(error.diagnostic))?;
        reading.warnings = reading.warnings.into_iter().map(explain).collect();
        let items = reading.schema.objects().flat_map(|(_, object)| object.item().flatten());
        for id in items.filter(|item| item.meta().is_some()).map(Item::id).collect::<Vec<_>>() {
            reading.schema.edit_meta(&id, |meta| *meta.origin = meta.origin.and_then(trace));
        }
        self.former_names.attach_to(&mut reading.schema);
        Ok(reading)
    }
}

pub(crate) fn file(text: &str) -> SourceFile {
    SourceFile::decode(0, "", text.as_bytes()).0
}
