//! Keys for the parts of a chart that is written as text. They end up in generated names, to which hand
//! edits are tied, so they come from what a part says and never from where it stands.

use rustc_hash::FxHashMap;
use sha2::{Digest, Sha256};

/// What tells a part from others. Each field is used only where those before it do not suffice.
pub(crate) struct Identity {
    pub name: String,
    pub qualifier: String,
    /// Only its hash is shown.
    pub detail: String,
}

impl Identity {
    /// Its ends, then the first word of its label, and then the whole label.
    pub fn of_transition(ends: &[&str], label: &str) -> Self {
        let words = || label.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty());
        let detail = format!("{ends:?}{}", label.split_whitespace().collect::<String>());
        Self { name: ends.join(" "), qualifier: words().take(1).collect(), detail }
    }
}

/// A key of letters, digits and `_` for each. Only those that are wholly alike are numbered.
pub(crate) fn distinct(identities: &[Identity]) -> Vec<String> {
    // Numbers come last, since a rate or a bound is what people change most.
    let hash = |identity: &Identity, letters: usize, with_numbers: bool| -> String {
        let detail = identity.detail.replace(|c: char| !with_numbers && (c.is_ascii_digit() || c == '.'), "");
        Sha256::digest(detail).iter().take(letters).map(|byte| char::from(b'a' + byte % 26)).collect()
    };
    let mut keys: Vec<String> = identities.iter().map(|identity| spelt(&identity.name)).collect();
    for (letters, with_numbers) in [(0, false), (3, false), (4, true), (16, true)] {
        let mut uses = FxHashMap::<String, usize>::default();
        keys.iter().for_each(|key| *uses.entry(key.clone()).or_default() += 1);
        for (key, identity) in keys.iter_mut().zip(identities).filter(|(key, _)| uses[key.as_str()] > 1) {
            let parts = [spelt(&identity.name), spelt(&identity.qualifier), hash(identity, letters, with_numbers)];
            *key = parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("_");
        }
    }
    let mut repeats = FxHashMap::<String, usize>::default();
    for key in &mut keys {
        let count = *repeats.entry(key.clone()).and_modify(|count| *count += 1).or_insert(1);
        if count > 1 {
            *key = format!("{key}_{count}");
        }
    }
    keys
}

/// With a digit in front, by which generated names are told from users' names.
pub(crate) fn numbered(key: &str) -> String {
    if key.is_empty() { "1".to_owned() } else { format!("1_{key}") }
}

fn spelt(name: &str) -> String {
    const LONGEST: usize = 60;
    let ascii = deunicode::deunicode(&name[..name.floor_char_boundary(LONGEST)]);
    ascii.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_")
}
