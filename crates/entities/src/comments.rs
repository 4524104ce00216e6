//! The rename hints in the comments of Java and XML.

use ddlplan_read::marked_comments;

use crate::orm_schema::Ident;

const HINT: &str = "@renamed";

/// Returns the former names that the `@renamed from=NAME` hints in `comments` give. NAME may be the old name in the
/// database or in the model, so the result has both NAME and `by_convention(NAME)`.
pub fn former_names(comments: &str, by_convention: impl Fn(&str) -> String) -> Vec<Ident> {
    let names = marked_comments(comments, HINT)
        .filter_map(|(_, rest)| rest.strip_prefix("from=")?.split_whitespace().next());
    let mut former = Vec::new();
    for written in names.map(Ident::written) {
        let derived = Ident { text: by_convention(&written.text), ..written.clone() };
        former.extend((derived.text != written.text).then_some(derived));
        former.push(written);
    }
    former
}
