//! Functions, procedures and aggregates.

use crate::{
    DataType, Expression, Incidental, Kind, Meta, Name, ObjectId, Options, QualifiedName, Signature,
};

#[derive(Clone, Debug, PartialEq)]
pub struct Routine {
    pub name: QualifiedName,
    pub definition: RoutineDefinition,
    pub overloading: Overloading,
    pub meta: Meta,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overloading {
    ByInputs,
    None,
}

#[derive(Clone, Debug, PartialEq)]
pub struct RoutineDefinition {
    pub parameters: Vec<Parameter>,
    pub returns: Returns,
    pub language: Name,
    pub body: RoutineBody,
    pub traits: RoutineTraits,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    pub mode: ParameterMode,
    pub name: Option<Name>,
    pub data_type: DataType,
    pub default: Option<Expression>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ParameterMode {
    In,
    Out,
    InOut,
    Variadic,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Returns {
    /// The routine is a procedure, or an aggregate, whose result type follows from its functions.
    Nothing,
    Value(DataType),
    Set(DataType),
    Table(Vec<(Name, DataType)>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum RoutineBody {
    /// Source code that the engine stores as a string, and that is therefore compared byte for byte.
    Source {
        text: String,
        /// The names that occur in the text. The engine does not track them, so they only guide the order of steps.
        mentions: Incidental<Vec<QualifiedName>>,
    },
    Linked {
        library: String,
        symbol: String,
    },
    /// SQL that the engine parses and whose dependencies it tracks.
    Parsed(Expression),
    /// Procedural code that is compared word by word.
    Program(Program),
    Aggregate(Aggregate),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Aggregate {
    /// For an ordered-set aggregate, how many parameters come before `ORDER BY`.
    pub direct_parameters: Option<usize>,
    /// The attributes, sorted by name. Those that have their default value are omitted.
    pub attributes: Vec<(Name, AggregateValue)>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum AggregateValue {
    /// A function, with the number of arguments that it is called with.
    Function(QualifiedName, usize),
    Type(DataType),
    String(String),
    /// A keyword, number or operator.
    Word(Name),
    Flag,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct RoutineTraits {
    pub volatility: Volatility,
    pub parallel: Parallel,
    pub strict: bool,
    pub security_definer: bool,
    pub leakproof: bool,
    pub window: bool,
    /// The estimated cost, or `None` for the engine's default. `rows` uses `None` in the same way.
    pub cost: Option<f64>,
    pub rows: Option<f64>,
    pub support: Option<QualifiedName>,
    pub transforms: Vec<DataType>,
    /// The routine's `SET` clauses. Each value is the SQL that sets the parameter.
    pub settings: Options,
    /// The routine's declared data access, or `None` for the default.
    pub data_access: Option<DataAccess>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DataAccess {
    NoSql,
    Reads,
    Modifies,
}

/// The body of a routine, trigger or event, whose names the engine looks up only when it runs.
#[derive(Clone, Debug, PartialEq)]
pub struct Program {
    pub code: Expression,
    /// The names that occur in the code. They only guide the order of steps.
    pub mentions: Incidental<Vec<QualifiedName>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Volatility {
    #[default]
    Volatile,
    Stable,
    Immutable,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Parallel {
    #[default]
    Unsafe,
    Restricted,
    Safe,
}

impl Parameter {
    pub fn is_input(&self) -> bool {
        self.mode != ParameterMode::Out
    }

    pub fn is_output(&self) -> bool {
        matches!(self.mode, ParameterMode::Out | ParameterMode::InOut)
    }
}

impl Returns {
    /// Returns the type of each returned value, or `None` if the routine returns nothing or a `TABLE`.
    pub fn data_type(&self) -> Option<&DataType> {
        match self {
            Self::Value(data_type) | Self::Set(data_type) => Some(data_type),
            Self::Nothing | Self::Table(_) => None,
        }
    }
}

impl Routine {
    /// Returns the table whose row type the parsed body returns. The engine checks the body against that table's
    /// columns.
    pub fn returned_table(&self) -> Option<&QualifiedName> {
        let RoutineBody::Parsed(body) = &self.definition.body else { return None };
        body.analysis().result_row.as_ref().and(self.definition.returns.data_type()?.named())
    }

    pub fn id(&self) -> ObjectId {
        let signature = match (self.overloading, self.kind()) {
            (Overloading::ByInputs, _) => {
                Signature::Inputs(self.inputs().map(|input| input.data_type.clone()).collect())
            }
            (Overloading::None, Kind::Procedure) => Signature::Procedure,
            (Overloading::None, _) => Signature::Function,
        };
        ObjectId::Routine(self.name.clone(), signature)
    }

    pub fn kind(&self) -> Kind {
        match (&self.definition.body, &self.definition.returns) {
            (RoutineBody::Aggregate(_), _) => Kind::Aggregate,
            (_, Returns::Nothing) => Kind::Procedure,
            _ => Kind::Function,
        }
    }

    pub fn inputs(&self) -> impl Iterator<Item = &Parameter> {
        self.definition.parameters.iter().filter(|parameter| parameter.is_input())
    }

    /// Returns whether this routine can be called with this many arguments.
    pub fn accepts(&self, arguments: usize) -> bool {
        let required = if let RoutineBody::Aggregate(Aggregate { direct_parameters: Some(direct), .. }) =
            &self.definition.body
        {
            *direct
        } else {
            self.inputs().filter(|input| input.default.is_none()).count()
        };
        let variadic = self.inputs().any(|input| input.mode == ParameterMode::Variadic);
        arguments >= required && (variadic || arguments <= self.inputs().count())
    }
}
