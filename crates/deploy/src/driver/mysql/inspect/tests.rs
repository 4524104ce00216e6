use super::*;

#[test]
fn only_a_lack_of_rights_leaves_an_object_out() {
    let outcome = |cause| {
        let mut writer = InspectionWriter::new("shop", "");
        let view = Definition::NeedsShowCreate(definition::Kind::View, "v".to_owned());
        let mut answers = std::iter::once(Err(ddlplan_model::Error::new(cause, "no", "")));
        writer.add(view, &mut answers).map(|()| writer.finish().warnings)
    };
    assert_eq!(outcome(ddlplan_model::ErrorKind::PermissionDenied).unwrap(), ["view `v` is left out: no"]);
    assert!(outcome(ddlplan_model::ErrorKind::Statement).is_err());
}
