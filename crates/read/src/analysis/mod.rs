//! Works out what an expression or query means: its normal form, what it depends on, and its columns.
//!
//! ```text
//! text ─ tokens ─▶ sqlparser's tree ─ binder ─▶ Term ─ normal ─▶ Analysis
//!           └──────────── fallback, if it cannot be parsed ────────▲
//! ```
//!
//! The binder resolves names, and hands each node to the engine's [`Semantics`] as soon as its
//! operands are done. The engine gives it a type and rewrites it into what the server would store.

mod binder;
mod fallback;
pub(crate) mod memo;
mod normal;
pub mod operands;
mod parse;
mod stack;
mod syntax_errors;
mod term;
mod token_form;
mod tokens;
mod tree;

use ddlplan_model::{DataType, Diagnostic, DiagnosticExt, Expression, Name, Origin, QualifiedName, Usage};

use self::binder::Binder;
use self::stack::Stack;
pub use self::term::*;
pub use self::token_form::{with_token_comparison, words};
pub use self::tokens::TokenWriter;
use self::tokens::Tokens;
pub use self::tree::{Root, Tree, offset_of, with_tree};
use crate::Scope;

/// What the analysis needs from an engine.
pub trait Semantics: Sync {
    fn parser_dialect(&self) -> &dyn sqlparser::dialect::Dialect;

    /// Converts the whole text into tokens that the parser understands.
    fn translate(&self, writer: &mut TokenWriter<'_>) -> crate::Result<()>;

    /// Sets the type and label of a term whose operands are resolved, and rewrites it as the engine would.
    fn resolve(&self, term: Term, _scope: &Scope<'_>) -> Term {
        term
    }

    /// Returns `term` implicitly cast to `target`.
    fn assign(&self, term: Term, _target: &DataType, _scope: &Scope<'_>) -> Term {
        term
    }

    /// Folds `term` into a constant of type `target`, as far as that is possible without the engine.
    fn evaluate(&self, term: Term, _target: &DataType, _scope: &Scope<'_>) -> Term {
        term
    }

    /// Returns the common type of `terms`, and assigns it to those that are still untyped.
    fn unify(&self, _terms: &mut [&mut Term], _scope: &Scope<'_>) -> DataType {
        DataType::unknown()
    }

    fn collation(&self, _term: &Term, _scope: &Scope<'_>) -> Collation {
        Collation::Uncertain
    }

    /// Returns the type that the engine uses for a purpose.
    fn type_of(&self, _purpose: Purpose) -> DataType {
        DataType::unknown()
    }

    /// Returns the type of a system column, which every table has.
    fn system_column(&self, _name: &str) -> Option<DataType> {
        None
    }

    /// Returns the known columns of a system relation, or `None` if the engine has no such relation.
    fn system_relation(&self, namespace: Option<&Name>, name: &Name) -> Option<Vec<(Name, DataType)>>;

    /// Returns whether the parser covers enough of the engine's grammar that most parse failures are real syntax
    /// errors.
    fn trusts_parser(&self) -> bool {
        false
    }

    /// Returns whether `HAVING` and the expressions in `ORDER BY` and `GROUP BY` can name the query's output columns.
    fn sees_aliases(&self) -> bool {
        false
    }

    /// Returns how the engine rewrites joins.
    fn joins(&self) -> Joins {
        Joins::AsWritten
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Joins {
    AsWritten,
    /// Commas, `RIGHT JOIN`, `USING` and `NATURAL` all become left-deep inner or left joins with `ON`.
    Flattened,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Condition,
    RowCount,
}

pub struct Analyzed {
    pub expression: Expression,
    /// The columns of a query, or the one value of an expression.
    pub columns: Vec<OutputColumn>,
    /// Relations that are read or written and that neither the schema nor the engine has, each with
    /// its offset in the text.
    pub unknown_relations: Vec<(QualifiedName, usize)>,
    pub fidelity: Fidelity,
}

pub struct OutputColumn {
    /// The column's name, if it has an alias or the engine derives one.
    pub name: Option<Name>,
    /// The column's type. It is unknown unless the type, its modifiers and its collation are all certain.
    pub data_type: DataType,
    /// The column's collation, or `None` for the type's default.
    pub collation: Option<QualifiedName>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fidelity {
    Parsed,
    /// The text could not be parsed, so it is compared by its tokens.
    Tokens,
}

/// Creates the diagnostic for text that the engine would certainly refuse. `offset` counts within that text.
fn invalid_at(offset: usize, message: impl Into<String>, remedy: impl Into<String>) -> Diagnostic {
    Diagnostic::at(Origin { file: 0, offset }, message, remedy)
}

/// Returns the offset within the analysed text that a diagnostic of [`analyze`] is about.
pub fn offset_in_text(diagnostic: &Diagnostic) -> usize {
    diagnostic.origin().map_or(0, |origin| origin.offset)
}

/// The reason why a text could not be parsed or bound.
enum Failure {
    Invalid(Diagnostic),
    /// The text may be valid, but uses syntax that the parser or the binder does not support.
    Unsupported,
}

type Outcome<T> = Result<T, Failure>;

pub fn analyze(text: &str, usage: Usage<'_>, scope: &Scope<'_>) -> Result<Analyzed, Diagnostic> {
    match analyze_leniently(text, usage, scope)? {
        (analyzed, None) => Ok(analyzed),
        (_, Some(invalid)) => Err(invalid),
    }
}

/// Analyses `text`, and fails only for an error that the tokens alone reveal. Any other error is returned together with
/// the token-based analysis.
pub fn analyze_leniently(
    text: &str,
    usage: Usage<'_>,
    scope: &Scope<'_>,
) -> Result<(Analyzed, Option<Diagnostic>), Diagnostic> {
    let Tokens { list, types } = Tokens::read(text, scope)?;
    syntax_errors::check(text, &list, usage, scope)?;
    let stack = Stack::for_tokens(list.len());
    let outcome = stack.ensure(|| {
        let parsed = parse::parse(text, list, usage, scope)?;
        Binder::new(scope, usage, &types, stack).analyze(text, &parsed)
    });
    let by_tokens = || Tokens::read(text, scope).map(|tokens| fallback::analyze(text, &tokens, usage, scope));
    let (mut analyzed, invalid) = match outcome {
        Ok(analyzed) => (analyzed, None),
        Err(Failure::Invalid(invalid)) => (by_tokens()?, Some(invalid)),
        Err(Failure::Unsupported) => (by_tokens()?, None),
    };
    if scope.search_path.iter().any(Option::is_some) {
        analyzed.expression.qualify(scope.names());
    }
    Ok((analyzed, invalid))
}
