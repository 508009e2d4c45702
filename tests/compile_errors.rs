//! One mistake gives one error, under the offender, with a remedy.

#[test]
fn mistakes() {
    trybuild::TestCases::new().compile_fail("tests/errors/*.rs");
}
