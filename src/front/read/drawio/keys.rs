//! Short keys for draw.io's long ids. They end up in generated names, so each depends on its own id
//! alone, unless another would get the same.

use rustc_hash::FxHashMap;
use sha2::{Digest, Sha256};

const LETTERS: usize = 2;

/// A number stays as it is. `WIyWlLk6GJQsqaUBKTNV-12` becomes 12 and some letters of a hash.
pub(super) fn keys(ids: &[String]) -> Vec<String> {
    let count = |keys: &[String]| {
        let mut uses: FxHashMap<&str, usize> = FxHashMap::default();
        keys.iter().for_each(|key| *uses.entry(key).or_default() += 1);
        keys.iter().map(|key| uses[&**key]).collect::<Vec<_>>()
    };
    let mut keys: Vec<String> = ids.iter().map(|id| key(id, LETTERS)).collect();
    for letters in [2 * LETTERS, 8 * LETTERS] {
        for (index, _) in count(&keys).into_iter().enumerate().filter(|&(_, uses)| uses > 1) {
            keys[index] = key(&ids[index], letters);
        }
    }
    // Only cells without an id are still alike.
    for (index, _) in count(&keys).into_iter().enumerate().filter(|&(_, uses)| uses > 1) {
        keys[index] = format!("0x{index}");
    }
    keys
}

fn key(id: &str, letters: usize) -> String {
    const MOST_DIGITS: usize = 6;
    let stem = id.trim_end_matches(|c: char| c.is_ascii_digit());
    let (stem, number) = id.split_at(stem.len().max(id.len().saturating_sub(MOST_DIGITS)));
    if stem.is_empty() && !number.is_empty() {
        return number.to_owned();
    }
    let hash = Sha256::digest(stem);
    let (number, letters) = if number.is_empty() { ("0", letters + 1) } else { (number, letters) };
    number.chars().chain(hash.iter().take(letters).map(|byte| char::from(b'a' + byte % 26))).collect()
}

#[cfg(test)]
mod tests;
