//! Codes 0500 to 0599.

codes! {
    /// MoTor lacks this distribution.
    ///
    /// MoTor draws only from exponential, uniform and normal distributions. Translate with
    /// `--to modest`, or draw an Erlang delay as a chain of states with exponential ones.
    MISSING_DISTRIBUTION = "E0501";

    /// These weights cannot be written as integers for MoTor.
    ///
    /// MoTor takes only integer weights, so stochart scales a diamond's weights exactly. It cannot
    /// if one reads a `real` variable or an open `real` constant, if it divides by something that
    /// may be 0 or less, or if the integers would need more than 32 bits. Give the constant a value
    /// with `-E`, use fewer digits, or translate with `--to modest`.
    INEXACT_WEIGHTS = "E0502";

    /// The paper's scheme has no rule for this feature.
    ///
    /// Bouter (2006) leaves out history, bars, entry and exit actions, internal transitions, actions
    /// on defaults and `priority inner`. Leave out `--literal` to translate them.
    BEYOND_THE_PAPER = "E0503";

    /// A template has an error.
    ///
    /// Templates are written in Tera 2. The manual's page on templates lists the variables of each.
    /// A template that you delete falls back to the built-in one.
    BAD_TEMPLATE = "E0504";

    /// A file among the templates has a name that is never used.
    ///
    /// A template lies in `common`, `motor` or `modest`, under one of the names that
    /// `stochart templates DIR` writes. A file that is only included has a name starting with `_`.
    UNKNOWN_TEMPLATE = "E0505";

    /// The uncorrected scheme goes wrong on this chart.
    ///
    /// `--literal` follows Bouter (2006) as published, for comparison. That scheme has nine flaws,
    /// which the manual's page on the translation lists. Leave out `--literal` to get a model that
    /// means what the chart means.
    LITERAL_FLAW = "W0506";

    /// The output cannot express this property.
    ///
    /// The model is complete, but lacks this property. `stochart simulate` estimates every kind.
    PROPERTY_LEFT_OUT = "W0507";
}
