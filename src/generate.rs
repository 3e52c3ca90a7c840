//! From a chart to the text of a model.
