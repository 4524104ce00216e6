//! The entry point to a project's warehouse.

use ddlplan_model::{Error, ErrorKind};
use ddlplan_workspace::config::warehouse::{Dialect, Settings};
use ddlplan_workspace::{Workspace, WorkspaceExt};

/// The tables that mirror the data sources of a project, with the operations that version, create and fill them.
#[derive(Debug)]
#[non_exhaustive]
pub struct Warehouse {
    pub(crate) workspace: Workspace,
    pub(crate) settings: Settings,
}

impl Warehouse {
    /// Opens the warehouse of a workspace's project. The workspace's dialect option overrides `dialect` under
    /// `[warehouse]`.
    ///
    /// # Errors
    ///
    /// Fails if the project has no data sources, or if a warehouse cannot be on that dialect.
    pub fn new(workspace: Workspace) -> Result<Self, Error> {
        let project = workspace.project()?;
        if !workspace.has_data_sources() {
            return Err(Error::new(
                ErrorKind::InvalidConfig,
                "this project has no data sources, and so no warehouse",
                format!("add a [sources.NAME] table to {}", project.config_path().display()),
            ));
        }
        let mut settings = project.config().warehouse.clone();
        if let Some(dialect) = workspace.dialect_option() {
            settings.dialect = Dialect::named(dialect.name()).ok_or_else(|| {
                let remedy = "give --dialect hive, spark, postgres or sqlite, or leave it out";
                Error::new(ErrorKind::InvalidArgument, format!("a warehouse cannot be on {dialect}"), remedy)
            })?;
        }
        Ok(Self { workspace, settings })
    }
}
