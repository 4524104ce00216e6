//! Internal to ddlplan: the typed schema, and the steps of a plan. No I/O.
//!
//! Equality on these types means "the engine would store the same thing". Whatever only records
//! how or where something was written is wrapped in [`Incidental`].

#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

mod anonymous;
mod behaviour;
mod callers;
mod column;
mod constraint;
mod data_type;
mod dependencies;
mod diagnostic;
mod directive;
mod effects;
mod entry;
mod error;
mod event;
mod expression;
mod file_layout;
mod grants;
mod id;
mod impact;
mod index;
mod inheritance;
mod item;
mod lookups;
mod meta;
mod name;
mod naming;
mod object;
mod part_names;
mod partition_scheme;
mod phase;
mod relation;
mod rename;
mod routine;
mod schema;
mod script;
mod sequence;
mod slots;
mod step;
mod user_type;
mod value_type;

pub use behaviour::*;
pub use callers::*;
pub use column::*;
pub use constraint::*;
pub use data_type::*;
pub use diagnostic::*;
pub use directive::*;
pub use effects::*;
pub use error::*;
pub use event::*;
pub use expression::*;
pub use file_layout::*;
pub use grants::*;
pub use id::*;
pub use impact::*;
pub use index::*;
pub use item::*;
pub use meta::*;
pub use name::*;
pub use naming::*;
pub use object::*;
pub use partition_scheme::*;
pub use phase::*;
pub use relation::*;
pub use rename::*;
pub use routine::*;
pub use schema::*;
pub use script::*;
pub use sequence::*;
pub use slots::*;
pub use step::*;
pub use user_type::*;
pub use value_type::*;
