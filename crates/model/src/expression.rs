//! SQL that is kept as its author wrote it and compared by its meaning: defaults, conditions, queries.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::{DataType, Name, NameRules, Parameter, QualifiedName, string_literal};

/// Marks the position in a normal form of the next entry of [`Analysis::references`]. Keeping names out of the normal
/// form lets a rename update it without parsing again.
pub const PLACEHOLDER: char = '\0';

/// An object that an expression refers to. It need not be in the schema: most functions are built in.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Reference {
    /// A table, view or sequence.
    Relation(QualifiedName),
    Column(QualifiedName, Name),
    /// A column of the relation that the expression belongs to.
    OwnColumn(Name),
    /// The primary key that lets a grouped query select columns that it does not group by.
    PrimaryKey(QualifiedName),
    Type(QualifiedName),
    /// One label of an enum.
    Label(QualifiedName, Name),
    /// A call with this many arguments.
    Routine(QualifiedName, usize),
}

impl Reference {
    /// Returns the name of the top-level object that is referred to, or that contains the part referred to.
    pub fn subject(&self) -> Option<&QualifiedName> {
        match self {
            Self::OwnColumn(_) => None,
            Self::Relation(name)
            | Self::Column(name, _)
            | Self::PrimaryKey(name)
            | Self::Type(name)
            | Self::Label(name, _)
            | Self::Routine(name, _) => Some(name),
        }
    }

    fn to_sql(&self, rules: &NameRules) -> String {
        match self {
            Self::Column(_, name) | Self::OwnColumn(name) => rules.quote(name).into_owned(),
            Self::Label(_, label) => label.to_string(),
            Self::Relation(name) | Self::PrimaryKey(name) | Self::Type(name) | Self::Routine(name, _) => {
                rules.quote_qualified(name)
            }
        }
    }

    fn unqualified_name(&self) -> &Name {
        match self {
            Self::Column(_, name) | Self::OwnColumn(name) | Self::Label(_, name) => name,
            Self::Relation(name) | Self::PrimaryKey(name) | Self::Type(name) | Self::Routine(name, _) => {
                &name.name
            }
        }
    }
}

/// A range of an expression's text that must be rewritten when the object that it names is renamed.
#[derive(Clone, Debug)]
pub struct Mention {
    /// The range covers the last identifier of a column, and the whole qualified name or string of anything else.
    pub range: Range<usize>,
    pub form: MentionForm,
}

#[derive(Clone, Debug)]
pub enum MentionForm {
    Name(Reference),
    /// A name that also serves as an alias, which a rename must keep: an unaliased column in a select list, or an
    /// unaliased relation.
    NameAndAlias(Reference),
    /// A string that holds a label or a relation's name.
    String(Reference),
    /// An implicit column list, with the columns that it stood for when the text was read.
    Wildcard(Vec<WildcardColumn>, WildcardPlace),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WildcardPlace {
    /// `*` or `t.*`, whose columns keep their names through a rename.
    SelectList,
    /// `t.*` in a row constructor or in `VALUES`.
    Row,
    /// The position after the table name in an `INSERT` that has no column list.
    InsertTarget,
}

/// The columns of a table that a routine returns, in the table's order as its row type requires.
#[derive(Clone, Debug)]
pub struct ResultRow {
    /// The range of these columns in [`Analysis::references`].
    pub references: Range<usize>,
    /// Whether the columns are written as `*`, which is correct for any column order.
    pub is_wildcard: bool,
}

#[derive(Clone, Debug)]
pub struct WildcardColumn {
    pub qualifier: Option<Name>,
    pub name: Name,
    /// The column that is referred to, or `None` for a column of a subquery or function.
    pub source: Option<Reference>,
}

/// The context of an expression, which decides how it is parsed and how its names are resolved.
#[derive(Clone, Copy, Debug)]
pub enum Usage<'a> {
    /// A value that is converted to this type: a default or a generated column.
    Assigned(&'a DataType),
    /// A partition bound, which the engine stores as a constant of this type.
    Bound(&'a DataType),
    /// A check, a policy or an index predicate.
    Condition,
    /// A key of an index or of a partitioning.
    Key,
    /// A condition on `VALUE`, which has this type.
    DomainCondition(&'a DataType),
    /// A condition on `OLD` and `NEW`.
    RowCondition,
    /// The query of a view. The names of its output columns are not part of its normal form.
    Query,
    /// The actions of a rule, which see `OLD` and `NEW`: one statement, or several in parentheses.
    RuleActions,
    /// `BEGIN … END` around the statements of a trigger, which see `OLD` and `NEW`.
    TriggerBody,
    /// `RETURN …` or `BEGIN ATOMIC … END`, with the routine's parameters and its result type.
    RoutineBody(&'a [Parameter], Option<&'a DataType>),
}

/// All that is known about one expression.
#[derive(Clone, Debug, Default)]
pub struct Analysis {
    /// The SQL text, which is valid under the default search path.
    pub text: String,
    /// The normal form. Two texts with equal normal forms and equal `references` have the same meaning.
    pub normal: String,
    /// The reference for each [`PLACEHOLDER`] in `normal`, in order.
    pub references: Vec<Reference>,
    /// Further dependencies of the expression. They are ignored in comparisons.
    pub implied: Vec<Reference>,
    /// The names in `text`, in order. They never overlap.
    pub mentions: Vec<Mention>,
    /// Whether a query may have more columns than were found, as with `*` on an unknown relation.
    pub has_more_columns: bool,
    pub result_row: Option<Box<ResultRow>>,
}

#[derive(Clone, Debug)]
pub struct Expression(Arc<Analysis>);

impl PartialEq for Expression {
    fn eq(&self, other: &Self) -> bool {
        let (this, other) = (&*self.0, &*other.0);
        let same_references = match (&this.result_row, &other.result_row) {
            (Some(left), Some(right)) => this.references_around(left) == other.references_around(right),
            (Some(only), None) | (None, Some(only)) if only.is_wildcard => false,
            _ => this.references == other.references,
        };
        same_references && (this.normal == other.normal || this.text == other.text)
    }
}

impl From<Analysis> for Expression {
    fn from(analysis: Analysis) -> Self {
        Self(Arc::new(analysis))
    }
}

impl Expression {
    pub fn text(&self) -> &str {
        &self.0.text
    }

    pub fn normal(&self) -> &str {
        &self.0.normal
    }

    pub fn analysis(&self) -> &Analysis {
        &self.0
    }

    pub fn has_more_columns(&self) -> bool {
        self.0.has_more_columns
    }

    /// Returns everything that the expression depends on, possibly with duplicates.
    #[inline]
    pub fn references(&self) -> impl Iterator<Item = &Reference> {
        self.0.references.iter().chain(&self.0.implied)
    }

    /// Returns the expression's reference, if the expression consists of that one name and nothing else.
    pub fn sole_reference(&self) -> Option<&Reference> {
        self.0.normal.chars().eq([PLACEHOLDER]).then(|| self.0.references.first()).flatten()
    }

    /// Replaces each reference for which `retarget` returns a new one, and rewrites the text to match.
    pub fn retarget(&mut self, rules: &NameRules, retarget: impl Fn(&Reference) -> Option<Reference>) {
        if !self.references().any(|reference| retarget(reference).is_some()) {
            return;
        }
        self.expand_wildcards(rules, |source| {
            retarget(source).is_some_and(|new| new.unqualified_name() != source.unqualified_name())
        });
        let analysis = Arc::make_mut(&mut self.0);
        let wildcard_sources = analysis.mentions.iter_mut().flat_map(|mention| {
            if let MentionForm::Wildcard(columns, _) = &mut mention.form {
                columns.as_mut_slice()
            } else {
                &mut []
            }
        });
        let wildcard_sources = wildcard_sources.filter_map(|column| column.source.as_mut());
        for reference in analysis.references.iter_mut().chain(&mut analysis.implied).chain(wildcard_sources) {
            if let Some(new) = retarget(reference) {
                *reference = new;
            }
        }
        analysis.rewrite(|form, written, out| {
            let (MentionForm::Name(old) | MentionForm::NameAndAlias(old) | MentionForm::String(old)) = &form
            else {
                return out.push(written, form);
            };
            let Some(new) = retarget(old) else { return out.push(written, form) };
            let spelled = new.to_sql(rules);
            match &form {
                MentionForm::String(_) => out.push(&string_literal(&spelled), MentionForm::String(new)),
                MentionForm::NameAndAlias(old) if old.unqualified_name() != new.unqualified_name() => {
                    out.push(&spelled, MentionForm::Name(new));
                    out.text.push_str(&format!(" AS {}", rules.quote(old.unqualified_name())));
                }
                MentionForm::NameAndAlias(_) => out.push(&spelled, MentionForm::NameAndAlias(new)),
                MentionForm::Name(_) | MentionForm::Wildcard(..) => {
                    out.push(&spelled, MentionForm::Name(new))
                }
            }
        });
    }

    /// Expands each wildcard that covers a `stale` column, so that it keeps its meaning when the columns change.
    pub fn expand_wildcards(&mut self, rules: &NameRules, stale: impl Fn(&Reference) -> bool) {
        let is_stale =
            |columns: &[WildcardColumn]| columns.iter().filter_map(|c| c.source.as_ref()).any(&stale);
        let affected = |mention: &Mention| matches!(&mention.form, MentionForm::Wildcard(columns, _) if is_stale(columns));
        if !self.0.mentions.iter().any(affected) {
            return;
        }
        Arc::make_mut(&mut self.0).rewrite(|form, written, out| match form {
            MentionForm::Wildcard(columns, place) if is_stale(&columns) => {
                let (open, close) = if place == WildcardPlace::InsertTarget { (" (", ")") } else { ("", "") };
                let form = if place == WildcardPlace::SelectList {
                    MentionForm::NameAndAlias
                } else {
                    MentionForm::Name
                };
                out.text.push_str(open);
                for (position, column) in columns.into_iter().enumerate() {
                    out.text.push_str(if position == 0 { "" } else { ", " });
                    if let Some(qualifier) = &column.qualifier {
                        out.text.push_str(&format!("{}.", rules.quote(qualifier)));
                    }
                    match column.source {
                        Some(source) => out.push(&rules.quote(&column.name), form(source)),
                        None => out.text.push_str(&rules.quote(&column.name)),
                    }
                }
                out.text.push_str(close);
            }
            MentionForm::Name(_)
            | MentionForm::NameAndAlias(_)
            | MentionForm::String(_)
            | MentionForm::Wildcard(..) => out.push(written, form),
        });
    }

    /// Adds the namespace to each name that is found only through a search path.
    pub fn qualify(&mut self, rules: &NameRules) {
        let elsewhere = |reference: &Reference| {
            matches!(reference, Reference::Relation(name) | Reference::Type(name) | Reference::Routine(name, _)
                if name.namespace.is_some())
        };
        self.retarget(rules, |reference| elsewhere(reference).then(|| reference.clone()));
    }
}

/// The new text of an expression, with the mentions in it so far.
#[derive(Default)]
struct Rewritten {
    text: String,
    mentions: Vec<Mention>,
}

impl Rewritten {
    fn push(&mut self, text: &str, form: MentionForm) {
        // `SELECT*FROM` is valid, so a replaced `*` may need a space that was not there.
        self.separate_from(text);
        self.mentions.push(Mention { range: self.text.len()..self.text.len() + text.len(), form });
        self.text.push_str(text);
    }

    fn separate_from(&mut self, next: &str) {
        let in_word = |c: char| c.is_alphanumeric() || c == '_';
        if self.text.ends_with(in_word) && next.starts_with(in_word) {
            self.text.push(' ');
        }
    }
}

impl Analysis {
    /// Returns the references before `row`, the set of those in it, and those after it.
    fn references_around(&self, row: &ResultRow) -> (&[Reference], FxHashSet<&Reference>, &[Reference]) {
        let Range { start, end } = row.references;
        (&self.references[..start], self.references[start..end].iter().collect(), &self.references[end..])
    }

    /// Rebuilds the text, calling `write` to write each mention.
    fn rewrite(&mut self, mut write: impl FnMut(MentionForm, &str, &mut Rewritten)) {
        let mut out = Rewritten::default();
        let mut copied = 0;
        for Mention { range, form } in std::mem::take(&mut self.mentions) {
            let between = &self.text[copied..range.start];
            out.separate_from(between);
            out.text.push_str(between);
            if matches!(form, MentionForm::Wildcard(..)) && !range.is_empty() {
                out.separate_from("a");
            }
            copied = range.end;
            write(form, &self.text[range], &mut out);
        }
        out.separate_from(&self.text[copied..]);
        self.text = out.text + &self.text[copied..];
        self.mentions = out.mentions;
    }
}
