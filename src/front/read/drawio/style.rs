//! A cell's style: bare names and `key=value` pairs, separated by `;`.

use std::borrow::Cow;

#[derive(Default)]
pub(super) struct Style<'a>(pub Cow<'a, str>);

impl Style<'_> {
    /// The last value of `key` counts.
    pub fn get(&self, key: &str) -> Option<&str> {
        self.0.rsplit(';').find_map(|entry| entry.trim().strip_prefix(key)?.strip_prefix('='))
    }

    pub fn is_on(&self, key: &str) -> bool {
        matches!(self.get(key), Some("1" | "true"))
    }

    pub fn number(&self, key: &str) -> Option<f64> {
        self.get(key)?.parse().ok().filter(|number: &f64| number.is_finite())
    }

    pub fn has_name(&self, name: &str) -> bool {
        self.0.split(';').any(|entry| entry.trim() == name)
    }

    /// The value of `shape`, or else the first bare name. Empty for a plain box.
    pub fn shape(&self) -> &str {
        let bare = || self.0.split(';').map(str::trim).find(|entry| !entry.is_empty() && !entry.contains('='));
        self.get("shape").or_else(bare).unwrap_or_default()
    }

    /// Filled with black, or with the colour of its border.
    pub fn is_solid(&self) -> bool {
        let Some(fill) = self.get("fillColor") else { return false };
        // `light-dark(#000000,#ffffff)` starts with the colour on white.
        let digits = fill.trim_start_matches("light-dark(").strip_prefix('#').and_then(|digits| digits.get(..6));
        let is_dark =
            digits.is_some_and(|digits| digits.bytes().step_by(2).all(|digit| (b'0'..=b'4').contains(&digit)));
        let is_plain = matches!(fill, "none" | "default") || fill.eq_ignore_ascii_case("#ffffff");
        is_dark
            || matches!(fill, "strokeColor" | "black" | "#000")
            || !is_plain && self.get("strokeColor") == Some(fill)
    }

    /// Whether a line has an arrowhead at its source, and at its target.
    pub fn heads(&self) -> [bool; 2] {
        let is_head =
            |marker: &str| !matches!(marker, "none" | "" | "oval" | "circle" | "dash" | "diamond" | "diamondThin");
        if self.shape() == "link" {
            return [false; 2];
        }
        [self.get("startArrow").is_some_and(is_head), self.get("endArrow").is_none_or(is_head)]
    }
}
