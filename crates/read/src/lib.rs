//! Internal to ddlplan: decodes SQL files, splits them into statements and applies those to a schema.
//!
//! The grammar here is the part that engines share. Each engine adds its own through [`Syntax`].

pub mod analysis;
mod apply;
mod error;
pub mod grammar;
mod rewriter;
mod scope;
mod script;
mod session;
mod syntax;
mod text;

pub use apply::{Behavior, Recursion};
pub use error::*;
pub use rewriter::{Rewriter, apply_plugin_rewrites};
pub use scope::*;
pub use script::*;
pub use session::*;
pub use syntax::*;
pub use text::*;
