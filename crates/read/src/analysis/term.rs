//! The tree that expressions and queries are lowered to.

use std::ops::Range;

use ddlplan_model::{DataType, Incidental, Mention, Name, QualifiedName, Reference};

/// A node of a bound expression or query. Equal terms print as the same normal form.
#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    pub head: Head,
    pub operands: Vec<Term>,
    pub data_type: DataType,
    pub label: Incidental<Option<Box<Label>>>,
}

/// The default name of the output column that a term computes.
#[derive(Clone, Debug)]
pub struct Label {
    pub name: Name,
    pub origin: LabelOrigin,
}

#[derive(Clone, Debug, PartialEq)]
pub enum LabelOrigin {
    /// A stored column, whose renaming changes the label.
    Column(Reference),
    Name,
    /// A fallback label, such as the type of a cast. Any other label takes precedence.
    Fallback,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Head {
    Null,
    Boolean(bool),
    /// A number as written, with its sign.
    Number(String),
    /// A string that has not been given a type yet, with its place in the text.
    String(String, Incidental<Range<usize>>),
    /// A value of the term's type, in the engine's canonical spelling.
    Constant(String),
    /// A schema object, with the place where the text names it unless that is already recorded.
    Object(Box<Reference>, Incidental<Option<Box<Mention>>>),
    Column(Box<Column>),
    /// A routine's input, by its position from 0.
    Parameter(usize),
    /// A cast to the term's type.
    Cast,
    Collate(QualifiedName),
    /// A unary or binary operator.
    Operator(Name),
    /// The right operand of an operator that is applied to each element or row of it.
    Quantified(Quantifier),
    Call(Box<Call>),
    /// An argument that is not simply passed by position.
    Argument(Passing),
    /// Special syntax that resembles a function call, such as `COALESCE` or `CURRENT_DATE`.
    Form(Name),
    /// An aggregate with clauses. The operands are the call, then its `DISTINCT`, `ORDER BY` and `FILTER`.
    Aggregation,
    /// A window function call. The operands are the call and its window.
    Over,
    And,
    Or,
    Not,
    IsNull(Polarity),
    /// An `IS` test other than `IS NULL` and `IS DISTINCT FROM`, identified by the words after `IS`.
    Is(Name),
    IsDistinct(Polarity),
    Between(Polarity),
    /// An `IN` list, with the number of enclosing queries. The operands are the value, then the list.
    In(Polarity, usize),
    /// A pattern match. The operands are the value, the pattern and any escape character.
    Matches(Pattern, Polarity),
    /// `CASE WHEN …`. The operands are alternating conditions and results, then the `ELSE` value.
    SearchedCase,
    /// `CASE x WHEN …`. The operands are `x`, alternating values and results, then the `ELSE` value.
    SimpleCase,
    /// An array constructor. Inside a cast, it has its type before it is resolved.
    Array,
    Row,
    /// A subscript. The operands are the container, then an index or a [`Head::Slice`] for each dimension.
    Subscript,
    Slice,
    /// A subquery, with the types of its columns.
    Subquery(SubqueryKind, Incidental<Vec<DataType>>),
    Sort(Ordering),
    /// The name of an item in `FROM`, and the name that it would have without an alias.
    Alias(Name, Incidental<Name>),
    /// A name that is local to the text, such as the name of a window or CTE.
    Name(Name),
    /// A clause or keyword that has no rules of its own.
    Syntax(Name),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Polarity {
    Plain,
    Negated,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantifier {
    Any,
    All,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pattern {
    Like,
    LikeIgnoringCase,
    Similar,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SubqueryKind {
    Rows,
    Exists,
    Array,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ordering {
    pub descending: bool,
    /// Whether nulls sort first, or `None` for the direction's default.
    pub nulls_first: Option<bool>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Passing {
    Named(Name),
    /// An array in place of a variable number of arguments.
    Variadic,
}

/// A routine call. The term's operands are the arguments, then a [`Head::Sort`] for each key of `WITHIN GROUP`.
#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    pub name: QualifiedName,
    /// Whether the name is written with a namespace. If not, it may refer to a built-in routine.
    pub is_qualified: Incidental<bool>,
    pub callee: Incidental<Callee>,
}

/// What the engine found out about a called routine.
#[derive(Clone, Debug, Default)]
pub struct Callee {
    pub aggregates: bool,
    pub outputs: Vec<(Name, DataType)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    pub row: Row,
    pub member: Member,
    pub collation: Incidental<Collation>,
}

/// The row that a column is read from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Row {
    Own,
    Old,
    New,
    /// An item of `FROM`, by how deep its query is nested and by its position there.
    Range {
        depth: usize,
        position: usize,
    },
    /// The result of a set operation or of `VALUES`.
    Result,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Member {
    Stored(Reference),
    /// A column of a subquery or function. Using its name would leave a renamed column's old name in the normal form.
    Position(usize),
    /// A system column, or a column of a row whose columns are not known.
    Named(Name),
    WholeRow,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Collation {
    /// The type's default collation.
    #[default]
    Default,
    Named(QualifiedName),
    Uncertain,
}

impl Row {
    /// Returns whether the row belongs to the query at `depth`, rather than to an outer or inner query.
    pub fn is_local_to(self, depth: usize) -> bool {
        match self {
            Self::Range { depth: row_depth, .. } => row_depth == depth,
            Self::Own => depth == 0,
            Self::Old | Self::New => depth <= 1,
            Self::Result => false,
        }
    }
}

impl Call {
    pub fn unqualified(name: QualifiedName) -> Self {
        Self { name, is_qualified: Incidental(false), callee: Incidental::default() }
    }
}

impl Polarity {
    pub fn negated_if(negated: bool) -> Self {
        if negated { Self::Negated } else { Self::Plain }
    }
}

impl Term {
    pub fn new(head: Head, operands: Vec<Term>) -> Self {
        Self { head, operands, data_type: DataType::unknown(), label: Incidental(None) }
    }

    pub fn leaf(head: Head) -> Self {
        Self::new(head, Vec::new())
    }

    pub fn syntax(words: &str, operands: Vec<Term>) -> Self {
        Self::new(Head::Syntax(words.into()), operands)
    }

    pub fn keyword(words: &str) -> Self {
        Self::syntax(words, Vec::new())
    }

    pub fn call(call: Call, arguments: Vec<Term>) -> Self {
        Self::new(Head::Call(Box::new(call)), arguments)
    }

    pub fn object(reference: Reference, mention: Option<Mention>) -> Self {
        Self::leaf(Head::Object(Box::new(reference), Incidental(mention.map(Box::new))))
    }

    pub fn column(row: Row, member: Member, collation: Collation) -> Self {
        Self::leaf(Head::Column(Box::new(Column { row, member, collation: Incidental(collation) })))
    }

    pub fn typed(self, data_type: DataType) -> Self {
        Self { data_type, ..self }
    }

    pub fn labelled(self, name: Name, origin: LabelOrigin) -> Self {
        Self { label: Incidental(Some(Box::new(Label { name, origin }))), ..self }
    }

    /// Returns a new term with this term's type and label, and with this term as its first operand.
    pub fn wrapped(self, head: Head, others: impl IntoIterator<Item = Term>) -> Self {
        let (data_type, label) = (self.data_type.clone(), self.label.clone());
        Self { head, data_type, label, operands: std::iter::once(self).chain(others).collect() }
    }

    /// Replaces the term with the result of `change`.
    pub fn update(&mut self, change: impl FnOnce(Term) -> Term) {
        *self = change(std::mem::replace(self, Self::leaf(Head::Null)));
    }

    /// Returns the term without its outer casts.
    pub fn uncast(&self) -> &Term {
        let mut term = self;
        while let (Head::Cast, [operand]) = (&term.head, term.operands.as_slice()) {
            term = operand;
        }
        term
    }

    /// Iterates over this term and all its descendants.
    pub fn descendants(&self) -> impl Iterator<Item = &Term> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|term| pending.extend(&term.operands)))
    }

    pub fn as_column(&self) -> Option<&Column> {
        match &self.head {
            Head::Column(column) => Some(column),
            _ => None,
        }
    }

    /// Returns the routine that the term calls, if it is a call.
    pub fn routine(&self) -> Option<Reference> {
        let Head::Call(call) = &self.head else { return None };
        let arguments = self.operands.iter().filter(|operand| !matches!(operand.head, Head::Sort(_)));
        Some(Reference::Routine(call.name.clone(), arguments.count()))
    }

    pub fn is_keyword(&self, words: &str) -> bool {
        matches!(&self.head, Head::Syntax(keyword) if keyword == words)
    }
}
