//! Runs the statements of a source in order, holding back those that name something defined later.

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

/// The schema that running `files` in order on an empty database would leave.
pub fn read(files: &[SourceFile], syntax: &dyn Syntax) -> Result<Reading> {
    read_onto(&syntax.empty_schema(), files, syntax)
}

/// The same, on a database that holds `start`.
pub fn read_onto(start: &Schema, files: &[SourceFile], syntax: &dyn Syntax) -> Result<Reading> {
    let mut outside = FxHashSet::default();
    let mut warnings = Vec::new();
    loop {
        let mut reader =
            ScriptReader::new(Session::new(syntax, start.clone(), ExternalNames::Listed(&outside)));
        for (position, file) in files.iter().enumerate() {
            let mut guess = None;
            reader.run_file(position, &file.text, |statement| {
                file.check_decoded(statement).map(|found| guess = guess.take().or(found))
            })?;
            reader.session.warnings.extend(guess.map(Diagnostic::from));
        }
        reader.retry_held()?;
        if reader.held.is_empty() {
            syntax.finish(&mut reader.session)?;
            warnings.append(&mut reader.session.warnings);
            return Ok(Reading { schema: reader.session.schema, warnings });
        }
        // What never turned up is managed elsewhere. Knowing that, the statements that were held
        // back can run in their proper place, so start again.
        let found = reader.names_managed_elsewhere(&mut warnings)?;
        outside.extend(found);
    }
}

/// Runs a plan on the schema that it starts from, as strictly as the engine would: everything has
/// to come in order. Names that `wanted` does not hold either are taken to be managed elsewhere.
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
    held: Vec<Held<'t>>,
}

/// A statement that waits for something to be defined.
struct Held<'t> {
    statement: Statement<'t>,
    settings: Settings,
    guard: Guard,
    problem: ReadError,
    /// What it would define.
    subject: Option<QualifiedName>,
}

impl Held<'_> {
    fn awaited(&self) -> &[QualifiedName] {
        match self.problem.recovery() {
            Recovery::Await(names, _) => names,
            _ => &[],
        }
    }
}

impl<'s, 't> ScriptReader<'s, 't> {
    fn new(session: Session<'s>) -> Self {
        Self { session, held: Vec::new() }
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
        let done = match rewriter::reworded(&statement, self.session.syntax) {
            Some(text) => rewriter::run(&mut self.session, &text, &statement),
            None => grammar::statement(&mut self.session, &mut cursor),
        };
        let Err(problem) = done else {
            return self.run_queued(&statement);
        };
        match (problem.recovery(), guard) {
            (Recovery::Skip, _)
            | (Recovery::Duplicate, Guard::IfAbsent)
            | (Recovery::Await(..), Guard::IfPresent) => {}
            (Recovery::Keep(subject), _) => self.session.keep(&mut cursor, subject.as_ref()),
            (Recovery::Await(..), _) if !self.session.is_strict() => {
                let (settings, subject) = (self.session.settings.clone(), self.session.subject.take());
                statement.tokens.shrink_to_fit();
                self.held.push(Held { statement, settings, guard, problem, subject });
            }
            _ => return Err(problem),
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

    /// Runs the held statements until none of them gets any further.
    fn retry_held(&mut self) -> Result<()> {
        let mut progressed = !self.held.is_empty();
        while std::mem::take(&mut progressed) {
            let mut ready: VecDeque<_> = std::mem::take(&mut self.held).into();
            let mut waiting: FxHashMap<QualifiedName, Vec<Held<'t>>> = FxHashMap::default();
            while let Some(Held { statement, settings, guard, .. }) = ready.pop_front() {
                self.session.settings = settings;
                self.run(statement, guard)?;
                if self.held.is_empty() {
                    progressed = true;
                    // Waking those that wait for just this keeps a long chain linear.
                    let woken = self.session.subject.as_ref().and_then(|subject| waiting.remove(subject));
                    woken.into_iter().flatten().rev().for_each(|held| ready.push_front(held));
                }
                for held in self.held.drain(..) {
                    waiting
                        .entry(held.awaited().first().cloned().unwrap_or_default())
                        .or_default()
                        .push(held);
                }
            }
            self.held = waiting.into_values().flatten().collect();
            self.held.sort_by_key(|held| held.problem.diagnostic.origin());
        }
        Ok(())
    }

    /// The names that held statements wait for and that no statement defines. Fails for one that
    /// cannot well be defined anywhere else.
    fn names_managed_elsewhere(mut self, warnings: &mut Vec<Diagnostic>) -> Result<Vec<QualifiedName>> {
        let pending: FxHashSet<_> = self.held.iter().filter_map(|held| held.subject.as_ref()).collect();
        let mut found = Vec::new();
        for held in &self.held {
            let Recovery::Await(names, requirement) = held.problem.recovery() else { continue };
            for name in names.iter().filter(|name| !pending.contains(name)) {
                if !self.session.may_be_outside(name, *requirement) {
                    return Err(held.problem.clone());
                }
                if *requirement == Requirement::Existence && !found.contains(name) {
                    let message =
                        format!("{name} is not in this schema, and is taken to be defined elsewhere");
                    warnings.push(Diagnostic::at(
                        held.problem.diagnostic.origin(),
                        message,
                        "check the spelling, or add its definition",
                    ));
                }
                found.push(name.clone());
            }
        }
        if found.is_empty() { Err(self.held.swap_remove(0).problem) } else { Ok(found) }
    }
}
