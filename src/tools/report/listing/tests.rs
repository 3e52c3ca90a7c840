use super::*;

#[test]
fn a_process_ends_with_its_last_brace_and_no_text_is_lost() {
    let model = "int n;\n\n// a { comment\nprocess A()\n{\n  {= n = 1 =} // }\n}\nprocess B() { stop }\n\nA()\n// end";
    let sections = sections(model);
    let parts: Vec<(&str, &str)> = sections.iter().map(|part| (part.process.as_str(), part.text.as_str())).collect();
    let a = "// a { comment\nprocess A()\n{\n  {= n = 1 =} // }\n}\n";
    assert_eq!(parts, [("", "int n;\n\n"), ("A", a), ("B", "process B() { stop }\n"), ("", "\nA()\n"), ("", "// end")]);
}
