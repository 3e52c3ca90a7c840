use super::*;

fn values(text: &str) -> Result<String, String> {
    let points = points(&[("x", text)]).map_err(|error| error.message)?;
    Ok(points.iter().map(|point| point.all[0].1.as_str()).collect::<Vec<_>>().join(" "))
}

#[test]
fn ranges_step_exactly_and_include_their_end() {
    assert_eq!(values("0.1:0.1:0.7").unwrap(), "0.1 0.2 0.3 0.4 0.5 0.6 0.7");
    assert_eq!(values("3:-2:-2, min(a, b)").unwrap(), "3 1 -1 min(a, b)");
    assert_eq!(values("1:1:1").unwrap(), "1");
    assert_eq!(values("a ? 1 : 2").unwrap(), "a ? 1 : 2");
}

#[test]
fn bad_ranges_are_refused() {
    for (text, why) in [
        ("1:5", "three numbers"),
        ("1:0:5", "step"),
        ("5:1:1", "step"),
        ("100:1000:100", "step"),
        ("1:10:2", "past the end"),
        ("0:1e-300:1", "1000"),
        ("1,", "empty"),
    ] {
        assert!(values(text).unwrap_err().contains(why), "{text}");
    }
}

#[test]
fn only_lists_and_ranges_are_swept() {
    let points = points(&[("a", "1,2"), ("b", "7"), ("c", "1:1:3")]).unwrap();
    assert_eq!(points.len(), 6);
    assert_eq!(points[4].swept, [("a".into(), "2".into()), ("c".into(), "2".into())]);
}
