use super::*;

#[test]
fn keys_are_short_and_ignore_other_cells() {
    let ids = ["7", "WIyWlLk6GJQsqaUBKTNV-12", "idle", "zkfFHV4jXpPFQw0GAbJ--12"].map(str::to_owned);
    let all = keys(&ids);
    assert_eq!(all.iter().map(String::len).collect::<Vec<_>>(), [1, 4, 4, 4]);
    assert!(all[0] == "7" && all[1].starts_with("12") && all[1] != all[3]);
    assert_eq!(keys(&ids[1..3]), all[1..3]);
}

#[test]
fn keys_never_collide() {
    let ids: Vec<String> = (0..5000).map(|n| format!("{n}x-1")).chain([String::new(), String::new()]).collect();
    assert_eq!(keys(&ids).into_iter().collect::<std::collections::HashSet<_>>().len(), ids.len());
}
