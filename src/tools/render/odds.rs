//! The probability of each edge that leaves a weighted diamond, once that diamond is reached.

use rustc_hash::FxHashMap;

use crate::base::diagnostic::Span;
use crate::chart::Chart;
use crate::front::draft::{Diamond, DiamondKind, Draft};
use crate::front::label::Leaf;

/// By the span of the edge's label. Weights that read a variable or an open constant have none.
pub(super) fn probabilities(draft: &Draft, chart: Option<&Chart>) -> FxHashMap<Span, f64> {
    let constants = chart.iter().flat_map(|chart| chart.constants.values().zip(chart.constant_values()));
    let constants = constants.filter_map(|(constant, value)| Some((constant.name.as_str(), value?))).collect();
    let weighted = draft.diamonds.iter().filter(|diamond| diamond.kind == DiamondKind::Weighted);
    let shares = weighted
        .filter_map(|diamond| Some(diamond.exits.iter().map(|exit| exit.span).zip(shares(diamond, &constants)?)));
    shares.flatten().collect()
}

fn shares(diamond: &Diamond, constants: &FxHashMap<&str, f64>) -> Option<Vec<f64>> {
    let constant = &mut |leaf: &Leaf| match leaf {
        Leaf::Name(name) => constants.get(name.as_str()).copied(),
        _ => None,
    };
    let stated = diamond
        .exits
        .iter()
        .map(|exit| exit.value.as_ref().map_or(Some(None), |weight| weight.value(constant).map(Some)));
    let stated: Vec<Option<f64>> = stated.collect::<Option<_>>()?;
    let rest = 1.0 - stated.iter().flatten().sum::<f64>();
    let rest = if rest.abs() < 4.0 * f64::EPSILON { 0.0 } else { rest };
    let weights: Vec<f64> = stated.into_iter().map(|weight| weight.unwrap_or(rest)).collect();
    let total: f64 = weights.iter().sum();
    let is_valid = total > 0.0 && total.is_finite() && weights.iter().all(|&weight| weight >= 0.0);
    is_valid.then(|| weights.iter().map(|weight| weight / total).collect())
}
