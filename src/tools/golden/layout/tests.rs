use super::*;

#[test]
fn charts_are_found_by_extension_and_content() {
    let files = ["a.scd", "a.drawio", "a.decl", "b/c.SCD", "b/c.toml", "pom.xml", "d.xml", "Cargo.toml", "e.toml"];
    let read = |file: &str| match file {
        "d.xml" => Some("<mxfile/>".to_owned()),
        "e.toml" => Some("charts = ['a.scd']".to_owned()),
        _ => Some("<project/>".to_owned()),
    };
    let found = fixtures(&files.map(String::from), read);
    let found: Vec<_> = found.iter().map(|it| (&*it.name, it.chart.as_deref(), it.settings.as_deref())).collect();
    let expected = [
        ("a", Some("a.scd"), None),
        ("a.drawio", Some("a.drawio"), None),
        ("b/c", Some("b/c.SCD"), Some("b/c.toml")),
        ("d", Some("d.xml"), None),
        ("e", None, Some("e.toml")),
    ];
    assert_eq!(found, expected);
}
