//! Generated SQL, with the location in the user's files that each fragment comes from.

use ddlplan_model::{Diagnostic, DiagnosticExt, Item, ObjectId, Origin, QualifiedName, Schema};
use ddlplan_read::{Reading, SourceFile, Syntax};

use crate::former_names::FormerNames;

/// A statement, or an element of one.
pub struct SqlFragment {
    /// The location that the fragment comes from, or `None` if no file defines it.
    origin: Option<Origin>,
    sql: String,
    /// The item that the fragment creates, with its former names.
    renamed: Option<(ObjectId, Vec<QualifiedName>)>,
}

#[derive(Default)]
pub struct TranslatedScript {
    /// Each statement is parsed as a separate file, so none needs a client's delimiter.
    statements: Vec<Statement>,
    former_names: FormerNames,
}

#[derive(Default)]
struct Statement {
    text: String,
    /// The start offset and the origin of each fragment.
    fragments: Vec<(usize, Option<Origin>)>,
}

impl SqlFragment {
    pub fn new(origin: Option<Origin>, sql: String) -> Self {
        Self { origin, sql, renamed: None }
    }

    /// Sets the former names of the item that this fragment creates, whose id in the target is `id`.
    pub(crate) fn with_former_names(self, id: ObjectId, names: &[QualifiedName]) -> Self {
        Self { renamed: (!names.is_empty()).then(|| (id, names.to_vec())), ..self }
    }
}

impl Statement {
    fn push(&mut self, fragment: &SqlFragment) {
        self.fragments.push((self.text.len(), fragment.origin));
        self.text += &fragment.sql;
    }

    fn origin_at(&self, offset: usize) -> Option<Origin> {
        self.fragments.iter().rfind(|(start, _)| *start <= offset)?.1
    }
}

impl TranslatedScript {
    pub fn is_empty(&self) -> bool {
        self.statements.is_empty()
    }

    pub fn add(&mut self, fragment: &SqlFragment) {
        let mut statement = Statement::default();
        statement.push(fragment);
        self.statements.push(statement);
        self.former_names.extend(fragment.renamed.clone());
    }

    /// Adds a statement of the form `head (elements) tail`.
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
            .extend(std::iter::once(head).chain(elements).filter_map(|fragment| fragment.renamed.clone()));
    }

    /// Applies the statements to `start`, and then the user's SQL in `own`. In origins, the files of `own` are numbered
    /// after the `file_count` source files. `context` is the prefix of each message about a generated statement.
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
