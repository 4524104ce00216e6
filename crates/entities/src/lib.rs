//! Internal to ddlplan: reads an ORM model from its text, as a dialect-neutral schema.
//!
//! ```text
//! .xml, .java ─ a framework's reader ─▶ OrmSchema ─ schema::build ─▶ Schema
//! ```
//!
//! The schema's origins are the lines of the model. Without the feature `readers`, the crate has only [`settings`].

#[cfg(feature = "readers")]
mod active_objects;
#[cfg(feature = "readers")]
mod castor;
#[cfg(feature = "readers")]
mod comments;
#[cfg(feature = "readers")]
mod diagnostics;
#[cfg(feature = "readers")]
mod files;
#[cfg(feature = "readers")]
mod java;
#[cfg(feature = "readers")]
mod jpa;
#[cfg(feature = "readers")]
mod naming;
#[cfg(feature = "readers")]
mod orm_schema;
#[cfg(feature = "readers")]
mod schema;
pub mod settings;

#[cfg(feature = "readers")]
pub use self::files::read;
