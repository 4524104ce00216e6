//! The features and behaviours in which engines differ.

use serde::Deserialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Feature {
    /// `CREATE SCHEMA` creates a namespace within one database and for one user.
    Namespaces,
    /// Tables have keys, indexes, `NOT NULL`, defaults and auto-numbering. Without this, a table has only columns.
    RowRules,
    Checks,
    /// A default can be any expression, not just a constant or the current time.
    DefaultExpressions,
    /// A large text column can have a plain constant as its default.
    LargeTextDefaults,
    LargeBinaryDefaults,
    /// A large column can be compared.
    ComparableLarge,
    GeneratedNotNull,

    PartialIndexes,
    ExpressionKeys,
    KeyPrefixes,
    IncludedColumns,
    FullTextIndexes,
    /// An index is not in its table's schema unless its name says so.
    QualifiedIndexes,
    /// A table can have two identical indexes or foreign keys.
    DuplicateIndexes,
    /// Each foreign key comes with an index.
    IndexedForeignKeys,
    EnforcedForeignKeys,
    DeferrableKeys,
    DeferrableForeignKeys,
    MatchFull,
    /// Cascading actions may reach a table by several paths, or form a cycle.
    ConvergingCascades,

    /// The engine has a boolean type. Without one, booleans are stored as 1 and 0.
    BooleanType,
    /// A condition is a value, and a value can be a condition.
    ConditionValues,
    /// `/` on two integers drops the fraction.
    IntegerDivision,
    PlusConcatenates,
    ConcatenationSkipsNulls,
    EmptyStringIsNull,
    /// The default collation is case-insensitive.
    IgnoresCase,

    CommonTables,
    RightJoins,
    FullJoins,
    UsingJoins,
    /// A view can have `ORDER BY` without a limit.
    OrderedViews,
    /// `IN` returns the right rows for an `EXCEPT` or `INTERSECT` subquery that involves nulls.
    InOverSetOperations,
    /// A grouped query may select columns that it does not group by.
    LooseGrouping,
    CheckOption,
}
