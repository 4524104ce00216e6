//! Internal to ddlplan: finds and reports the hazards of each step. Each rule is a file under `rules/`.

mod allowances;
mod assess;
mod change;
mod diagram;
mod dropped_data;
mod misordered;
mod original_names;
mod policy;
pub mod report;
mod risks;
mod rows;
mod rules;
mod stale;

pub use allowances::{Allowances, MARKER, Source};
pub use assess::{Assessment, Assessor, Hazard};
pub use diagram::Diagram;
pub use dropped_data::{DroppedData, Probe};
pub use original_names::OriginalNames;
pub use policy::{Level, Policy, UnknownRule};
pub use risks::Risks;
use rules::RULES;
pub use rules::{Category, Rule};
