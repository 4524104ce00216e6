//! The kinds of statement for which a profile provides templates.

use std::collections::BTreeMap;

use ddlplan_read::Lexicon;
use serde::{Deserialize, Serialize};

use super::template::{Placeholder, Template};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Form {
    AddColumn,
    AddGeneratedColumn,
    DropColumn,
    DropConstrainedColumn,
    RetypeColumn,
    SetNotNull,
    DropNotNull,
    SetDefault,
    DropDefault,
    SetOnUpdate,
    DropOnUpdate,
    AddIdentity,
    DropIdentity,
    SetGeneration,
    AlterIdentity,
    AdvanceIdentity,
    AddConstraint,
    AddUncheckedConstraint,
    AddUnenforcedConstraint,
    DropConstraint,
    DropKey,
    DropUnnamedPrimaryKey,
    DropUnnamedUnique,
    DropUnnamedForeignKey,
    DropUnnamedCheck,
    DropIndex,
    DropTable,
    DropCopiedTable,
    DropView,
    DropSequence,
    DropTrigger,
    DropSchema,
    CreateSchema,
    EnsureSchema,
    CreateSequence,
    AlterSequence,
    RenameTable,
    RenameView,
    RenameColumn,
    RenameIndex,
    RenameConstraint,
    RenameSequence,
    RenameSchema,
    MoveTable,
    CreateTrigger,
    DisableTrigger,
    EnableTrigger,
    AddComment,
    ChangeComment,
    DropComment,
    BlockWrites,
    CopyRows,
    CopyNumberedRows,
    CopyAlwaysNumberedRows,
    Reorganize,
    Identity,
    VirtualColumn,
    StoredColumn,
    TextLength,
    BinaryLength,
    FailedCast,
}

#[derive(Deserialize)]
pub struct Forms(BTreeMap<Form, Statements>);

#[derive(Deserialize)]
#[serde(untagged, expecting = "a statement, or a list of statements")]
pub enum Statements {
    Sole(Template),
    Several(Vec<Template>),
}

impl Form {
    pub fn name(self) -> String {
        toml::Value::try_from(self).ok().and_then(|name| name.as_str().map(str::to_owned)).unwrap_or_default()
    }

    /// Returns the placeholders that this statement's templates may use.
    fn placeholders(self) -> Vec<Placeholder> {
        use Placeholder::*;
        let specific: &[Placeholder] = match self {
            Self::AddColumn | Self::AddGeneratedColumn => &[Definition],
            Self::RetypeColumn | Self::SetNotNull | Self::DropNotNull => &[Type, Nullability, Constraint],
            Self::SetDefault | Self::SetOnUpdate => &[Value, Constraint],
            Self::VirtualColumn | Self::StoredColumn | Self::TextLength | Self::BinaryLength => &[Value],
            Self::FailedCast => &[Value, Type, Definition],
            Self::AddIdentity | Self::SetGeneration | Self::AlterIdentity => &[Generation, Options],
            Self::CreateSequence | Self::AlterSequence => &[Options],
            Self::AdvanceIdentity | Self::Identity => &[Generation, Options, Start, Increment, Extreme],
            Self::AddConstraint | Self::AddUncheckedConstraint | Self::AddUnenforcedConstraint => {
                &[Constraint]
            }
            Self::DropUnnamedPrimaryKey
            | Self::DropUnnamedUnique
            | Self::DropUnnamedForeignKey
            | Self::DropUnnamedCheck => &[Columns, ColumnNames, Count, UsedNames, UsedCount],
            Self::RenameTable | Self::RenameView | Self::RenameColumn | Self::RenameIndex => &[New, NewName],
            Self::RenameConstraint | Self::RenameSequence | Self::RenameSchema | Self::MoveTable => {
                &[New, NewName]
            }
            Self::CreateTrigger => &[Verb, Moment, Body],
            Self::AddComment | Self::ChangeComment | Self::DropComment => &[Kind, Object, Levels, Text],
            Self::CopyRows | Self::CopyNumberedRows | Self::CopyAlwaysNumberedRows => {
                &[Columns, Values, Source, Generation]
            }
            _ => &[],
        };
        [specific, NAMES].concat()
    }
}

/// The placeholders for names, which every template may use.
pub const NAMES: &[Placeholder] = &[
    Placeholder::Table,
    Placeholder::TableName,
    Placeholder::Column,
    Placeholder::ColumnName,
    Placeholder::Name,
    Placeholder::OwnName,
    Placeholder::QualifiedName,
    Placeholder::Schema,
    Placeholder::SchemaName,
];

impl Statements {
    pub fn all_mut(&mut self) -> &mut [Template] {
        match self {
            Self::Sole(template) => std::slice::from_mut(template),
            Self::Several(templates) => templates,
        }
    }

    pub fn all(&self) -> &[Template] {
        match self {
            Self::Sole(template) => std::slice::from_ref(template),
            Self::Several(templates) => templates,
        }
    }
}

impl Forms {
    pub fn prepare(&mut self, lexicon: Lexicon) -> Result<(), String> {
        for (form, statements) in &mut self.0 {
            for template in statements.all_mut() {
                template
                    .prepare(lexicon, &form.placeholders())
                    .map_err(|problem| format!("{problem} in `statements.{}`", form.name()))?;
            }
        }
        Ok(())
    }

    pub fn has(&self, form: Form) -> bool {
        self.0.contains_key(&form)
    }

    pub fn get(&self, form: Form) -> Option<&[Template]> {
        self.0.get(&form).map(Statements::all)
    }

    pub fn iter(&self) -> impl Iterator<Item = (Form, &[Template])> {
        self.0.iter().map(|(form, statements)| (*form, statements.all()))
    }
}
