//! Reads URLs from environment variables, because they may contain passwords.

use ddlplan_model::{Error, ErrorKind};
use ddlplan_workspace::config::{DataSource, Identifier};

use crate::Result;

pub fn source_url(name: &Identifier, source: &DataSource) -> Result<String> {
    url(source.url_env.as_deref(), &format!("[sources.{name}]"))
}

/// Returns the URL in the environment variable `variable`, which is the `url-env` setting under `heading`.
pub fn url(variable: Option<&str>, heading: &str) -> Result<String> {
    // A connection string may have been written in place of the variable's name, and must not be shown.
    let variable = variable.filter(|name| !name.contains([':', '=', '@'])).ok_or_else(|| {
        Error::new(
            ErrorKind::InvalidConfig,
            format!("{heading} names no variable for its URL"),
            "set `url-env` there to the name of an environment variable",
        )
    })?;
    let unset = || {
        Error::new(
            ErrorKind::InvalidConfig,
            format!("the environment variable {variable} is not set"),
            format!("set it to the URL for {heading}"),
        )
    };
    std::env::var(variable).ok().filter(|url| !url.is_empty()).ok_or_else(unset)
}
