//! Identifiers made from people's names for things.

use rustc_hash::{FxHashMap, FxHashSet};

/// Hands out legal identifiers that differ from each other.
///
/// Give it the names that [`Namer::is_legal`] accepts first, so that those stay as they are.
pub(crate) struct Namer {
    reserved: FxHashSet<&'static str>,
    looks_generated: fn(&str) -> bool,
    taken: FxHashSet<String>,
    last_suffix: FxHashMap<String, usize>,
}

impl Namer {
    /// It avoids the `reserved` words, and whatever `looks_generated` holds of.
    pub fn new(reserved: impl Iterator<Item = &'static str>, looks_generated: fn(&str) -> bool) -> Self {
        let (taken, last_suffix) = Default::default();
        Self { reserved: reserved.collect(), looks_generated, taken, last_suffix }
    }

    /// It also avoids `idents`, which are in use.
    #[must_use]
    pub fn beside<'a>(mut self, idents: impl Iterator<Item = &'a String>) -> Self {
        self.taken.extend(idents.cloned());
        self
    }

    /// Whether `text` can be an identifier as it is.
    pub fn is_legal(&self, text: &str) -> bool {
        text.starts_with(|c: char| c.is_ascii_alphabetic())
            && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
            && !self.reserved.contains(text)
            && !(self.looks_generated)(text)
    }

    /// A new identifier that is as close to `text` as can be.
    pub fn fresh(&mut self, text: &str) -> String {
        let mut ident = if self.is_legal(text) { text.to_owned() } else { spell(text) };
        if !ident.starts_with(|c: char| c.is_ascii_alphabetic()) || (self.looks_generated)(&ident) {
            ident.insert_str(0, "n_");
        } else if self.reserved.contains(ident.as_str()) {
            ident.push('_');
        }
        let stem = ident.trim_end_matches('_');
        let stem = if (self.looks_generated)(&format!("{stem}_2")) { format!("n_{stem}") } else { stem.to_owned() };
        while self.taken.contains(&ident) {
            let suffix = self.last_suffix.entry(stem.clone()).or_insert(1);
            *suffix += 1;
            ident = format!("{stem}_{suffix}");
        }
        self.taken.insert(ident.clone());
        ident
    }
}

/// `text` in ASCII letters, digits and single `_`, with words for the signs that carry meaning.
fn spell(text: &str) -> String {
    const SIGNS: [(&str, &str); 16] = [
        ("ä", "ae"),
        ("ö", "oe"),
        ("ü", "ue"),
        ("Ä", "Ae"),
        ("Ö", "Oe"),
        ("Ü", "Ue"),
        ("<-", " left "),
        ("->", " right "),
        ("<=", " le "),
        (">=", " ge "),
        ("==", " eq "),
        ("!=", " ne "),
        ("<", " lt "),
        (">", " gt "),
        ("!", " not "),
        ("*", " any "),
    ];
    let worded =
        SIGNS.iter().fold(text.trim_end_matches('!').to_owned(), |text, (sign, word)| text.replace(sign, word));
    let ascii = deunicode::deunicode(&worded);
    let words: Vec<&str> = ascii.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    words.join("_")
}
