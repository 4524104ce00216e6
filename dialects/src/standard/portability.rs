//! A dialect's `portable.toml` becomes the `portable` table of its profile, so a plug-in can override it.

use ddlplan_model::{DataType, ValueType};
use ddlplan_translate::{Portability, Portable};

use super::Standard;

impl Portability for Standard {
    fn portable(&self) -> &Portable {
        &self.profile.portable
    }

    fn portable_type(&self, data_type: &DataType) -> Option<ValueType> {
        let is_floating = data_type.scalar() == Some("DECFLOAT");
        self.value_type(data_type).or(is_floating.then_some(ValueType::Decimal { precision: None, scale: 0 }))
    }
}
