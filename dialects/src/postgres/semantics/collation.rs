//! Derives the collation of a result column, in the cases where it is certain.

use ddlplan_model::{DataType, TypeBody};
use ddlplan_read::analysis::{Collation, Head, Term};

use super::catalog::Category;
use super::types::Typing;

impl Typing<'_> {
    pub fn collation(self, term: &Term) -> Collation {
        let element = self.base(&term.data_type).element();
        let category = self.category(&element);
        if category.is_some_and(|category| category != Category::String) {
            return Collation::Default;
        }
        match &term.head {
            Head::Column(column) => column.collation.0.clone(),
            Head::Collate(name) if name.name != "default" => Collation::Named(name.clone()),
            _ if term.descendants().any(|part| self.may_change_collation(part, &term.data_type)) => {
                Collation::Uncertain
            }
            _ => Collation::Default,
        }
    }

    /// Returns whether `part` could give a value of type `whole` a collation other than that type's default.
    fn may_change_collation(self, part: &Term, whole: &DataType) -> bool {
        let by_type = !part.data_type.same_base(whole)
            && (self.has_collation(&part.data_type) || self.has_collation(whole));
        by_type
            || matches!(part.head, Head::Collate(_))
            || part.as_column().is_some_and(|column| column.collation.0 != Collation::Default)
    }

    fn has_collation(self, data_type: &DataType) -> bool {
        match self.body(&data_type.element()) {
            Some(TypeBody::Domain(domain)) => {
                domain.collation.is_some()
                    || domain.base.named().is_some()
                    || domain.base.scalar() == Some("name")
            }
            Some(_) => false,
            None => {
                data_type.element().scalar() == Some("name")
                    || self.base(&data_type.element()).base != data_type.base
            }
        }
    }
}
