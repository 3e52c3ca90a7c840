use super::*;

#[test]
fn charts_are_found_by_extension_and_content() {
    let files = ["a.scd", "a.drawio", "a.decl", "b/c.SCD", "b/c.toml", "pom.xml", "d.xml", "Cargo.toml", "e.toml"];
    let later = ["f.drawio.svg", "f.toml", "g.scxml", "g.puml", "h.md", "README.md", "picture.svg", "v1.0/chart"];
    let files: Vec<String> = files.into_iter().chain(later).map(String::from).collect();
    let holds_chart = |file: &str| ["d.xml", "h.md", "v1.0/chart"].contains(&file);
    let found =
        fixtures(&files, holds_chart, |file| Some(if file == "e.toml" { "charts = ['a.scd']" } else { "" }.into()));
    let found: Vec<_> = found.iter().map(|it| (&*it.name, it.chart.as_deref(), it.settings.as_deref())).collect();
    let expected = [
        ("a", Some("a.scd"), None),
        ("a.drawio", Some("a.drawio"), None),
        ("b/c", Some("b/c.SCD"), Some("b/c.toml")),
        ("d", Some("d.xml"), None),
        ("e", None, Some("e.toml")),
        ("f", Some("f.drawio.svg"), Some("f.toml")),
        ("g", Some("g.scxml"), None),
        ("g.puml", Some("g.puml"), None),
        ("h", Some("h.md"), None),
        ("v1.0/chart", Some("v1.0/chart"), None),
    ];
    assert_eq!(found, expected);
}
