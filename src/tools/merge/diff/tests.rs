use super::unified;

const OLD: &str = "process P() {\n    a; b; c; d\n}\n";

#[test]
fn a_hunk_names_its_process() {
    let expected = "--- a\n+++ b\n@@ -1,3 +1,3 @@ process P\n process P() {\n-    a; b; c; d\n+    a; b; c; e\n }\n";
    assert_eq!(unified(OLD, &OLD.replace('d', "e"), ["a", "b"], false), expected);
    assert_eq!(unified(OLD, OLD, ["a", "b"], false), "");
}

#[test]
fn colour_marks_only_the_changed_words() {
    let text = unified(OLD, &OLD.replace('d', "e\x07"), ["a", "b"], true);
    assert!(
        text.contains("\x1b[31m    a; b; c; \x1b[0m\x1b[7;31md\x1b[0m") && text.contains("\x1b[7;32me?\x1b[0m"),
        "{text:?}"
    );
}
