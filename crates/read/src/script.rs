//! Runs the statements of a source in order, deferring those that name an object that is defined later.

use std::collections::VecDeque;

use ddlplan_model::{Diagnostic, DiagnosticExt, QualifiedName, Schema};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::session::{ExternalNames, Queued};
use crate::text::Splitter;
use crate::{
    Cursor, Guard, ReadError, Recovery, Requirement, Result, Session, Settings, SourceFile, Statement,
    Syntax, grammar, rewriter,
};

pub struct Reading {
    pub schema: Schema,
    pub warnings: Vec<Diagnostic>,
}

/// Returns the schema that results from running `files` in order on an empty database.
pub fn read(files: &[SourceFile], syntax: &dyn Syntax) -> Result<Reading> {
    read_onto(&syntax.empty_schema(), files, syntax)
}

/// Returns the schema that results from running `files` in order on a database whose schema is `start`.
pub fn read_onto(start: &Schema, files: &[SourceFile], syntax: &dyn Syntax) -> Result<Reading> {
    let mut external = FxHashSet::default();
    let mut warnings = Vec::new();
    loop {
        let mut reader =
            ScriptReader::new(Session::new(syntax, start.clone(), ExternalNames::Listed(&external)));
        for (position, file) in files.iter().enumerate() {
            let mut guess = None;
            reader.run_file(position, &file.text, |statement| {
                file.check_decoded(statement).map(|found| guess = guess.take().or(found))
            })?;
            reader.session.warnings.extend(guess.map(Diagnostic::from));
        }
        reader.retry_deferred()?;
        if reader.deferred.is_empty() {
            syntax.finish(&mut reader.session)?;
            warnings.append(&mut reader.session.warnings);
            return Ok(Reading { schema: reader.session.schema, warnings });
        }
        // Names that were never defined are external. Start again with that knowledge, so that the deferred statements
        // run in their original order.
        let found = reader.names_managed_elsewhere(&mut warnings)?;
        external.extend(found);
    }
}

/// Runs a plan on its starting schema as strictly as the engine would, so no statement is deferred. Names that are in
/// neither `start` nor `wanted` are assumed to be external.
pub fn replay(start: Schema, plan: &str, wanted: &Schema, syntax: &dyn Syntax) -> Result<Schema> {
    let provenance = start.provenance;
    let mut reader = ScriptReader::new(Session::new(syntax, start, ExternalNames::AllBut(wanted)));
    reader.run_file(0, plan, |_| Ok(()))?;
    syntax.finish(&mut reader.session)?;
    reader.session.schema.provenance = provenance;
    Ok(reader.session.schema)
}

struct ScriptReader<'s, 't> {
    session: Session<'s>,
    deferred: Vec<DeferredStatement<'t>>,
}

/// A statement that waits for something to be defined.
struct DeferredStatement<'t> {
    statement: Statement<'t>,
    settings: Settings,
    guard: Guard,
    error: ReadError,
    /// The object that the statement would define.
    subject: Option<QualifiedName>,
}

impl DeferredStatement<'_> {
    fn awaited(&self) -> &[QualifiedName] {
        match self.error.recovery() {
            Recovery::Await(names, _) => names,
            _ => &[],
        }
    }
}

impl<'s, 't> ScriptReader<'s, 't> {
    fn new(session: Session<'s>) -> Self {
        Self { session, deferred: Vec::new() }
    }

    fn run_file(
        &mut self,
        position: usize,
        text: &'t str,
        mut check: impl FnMut(&Statement<'t>) -> Result<()>,
    ) -> Result<()> {
        // Each file gets a connection of its own, as it would from a migration runner.
        self.session.settings = Settings::new(self.session.syntax);
        let mut splitter = Splitter::new(text, position, self.session.settings.lexicon);
        let client = self.session.syntax.client();
        while let Some(statement) = match client {
            Some(client) => splitter.next_statement_of(client)?,
            None => splitter.next_statement()?,
        } {
            check(&statement)?;
            self.run(statement, Guard::None)?;
            splitter.set_lexicon(self.session.settings.lexicon);
            if std::mem::take(&mut self.session.rows_follow) {
                splitter.skip_inline_rows();
            }
        }
        Ok(())
    }

    fn run(&mut self, mut statement: Statement<'t>, guard: Guard) -> Result<()> {
        self.session.subject = None;
        let mut cursor = Cursor::new(&statement, self.session.syntax);
        let done = match rewriter::rewritten(&statement, self.session.syntax) {
            Some(text) => rewriter::run(&mut self.session, &text, &statement),
            None => grammar::statement(&mut self.session, &mut cursor),
        };
        let Err(error) = done else {
            return self.run_queued(&statement);
        };
        match (error.recovery(), guard) {
            (Recovery::Skip, _)
            | (Recovery::Duplicate, Guard::IfAbsent)
            | (Recovery::Await(..), Guard::IfPresent) => {}
            (Recovery::Keep(subject), _) => self.session.keep(&mut cursor, subject.as_ref()),
            (Recovery::Await(..), _) if !self.session.is_strict() => {
                let (settings, subject) = (self.session.settings.clone(), self.session.subject.take());
                statement.tokens.shrink_to_fit();
                self.deferred.push(DeferredStatement { statement, settings, guard, error, subject });
            }
            _ => return Err(error),
        }
        Ok(())
    }

    fn run_queued(&mut self, outer: &Statement<'t>) -> Result<()> {
        for Queued { tokens, hints, settings, guard } in std::mem::take(&mut self.session.queued) {
            let outer_settings = std::mem::replace(&mut self.session.settings, settings);
            self.run(Statement { tokens, hints, ..*outer }, guard)?;
            self.session.settings = outer_settings;
        }
        Ok(())
    }

    /// Retries the deferred statements until none of them makes progress.
    fn retry_deferred(&mut self) -> Result<()> {
        let mut progressed = !self.deferred.is_empty();
        while std::mem::take(&mut progressed) {
            let mut ready: VecDeque<_> = std::mem::take(&mut self.deferred).into();
            let mut waiting: FxHashMap<QualifiedName, Vec<DeferredStatement<'t>>> = FxHashMap::default();
            while let Some(DeferredStatement { statement, settings, guard, .. }) = ready.pop_front() {
                self.session.settings = settings;
                self.run(statement, guard)?;
                if self.deferred.is_empty() {
                    progressed = true;
                    // Retrying the statements that wait for this object right away keeps a long dependency chain
                    // linear.
                    let woken = self.session.subject.as_ref().and_then(|subject| waiting.remove(subject));
                    woken.into_iter().flatten().rev().for_each(|deferred| ready.push_front(deferred));
                }
                for deferred in self.deferred.drain(..) {
                    waiting
                        .entry(deferred.awaited().first().cloned().unwrap_or_default())
                        .or_default()
                        .push(deferred);
                }
            }
            self.deferred = waiting.into_values().flatten().collect();
            self.deferred.sort_by_key(|deferred| deferred.error.diagnostic.origin());
        }
        Ok(())
    }

    /// Returns the names that deferred statements wait for and that no statement defines. Fails if one cannot be
    /// external.
    fn names_managed_elsewhere(mut self, warnings: &mut Vec<Diagnostic>) -> Result<Vec<QualifiedName>> {
        let pending: FxHashSet<_> =
            self.deferred.iter().filter_map(|deferred| deferred.subject.as_ref()).collect();
        let mut found = Vec::new();
        for deferred in &self.deferred {
            let Recovery::Await(names, requirement) = deferred.error.recovery() else { continue };
            for name in names.iter().filter(|name| !pending.contains(name)) {
                if !self.session.may_be_external(name, *requirement) {
                    return Err(deferred.error.clone());
                }
                if *requirement == Requirement::Existence && !found.contains(name) {
                    let message =
                        format!("{name} is not in this schema, and is taken to be defined elsewhere");
                    warnings.push(Diagnostic::at(
                        deferred.error.diagnostic.origin(),
                        message,
                        "check the spelling, or add its definition",
                    ));
                }
                found.push(name.clone());
            }
        }
        if found.is_empty() { Err(self.deferred.swap_remove(0).error) } else { Ok(found) }
    }
}
