//! The arguments that say what `simulate` and `solve` are to measure.

use super::scenarios::ScenarioArgs;

#[derive(clap::Args, Debug)]
pub(super) struct QuestionArgs {
    /// A property, or the name of one in the model [default: the model's, or else the overview]
    #[arg(short, long = "property", value_name = "PROPERTY", allow_hyphen_values = true)]
    pub properties: Vec<String>,

    #[command(flatten)]
    pub scenarios: ScenarioArgs,

    /// Add each state's share of time, each transition's rate, and the rate of dropped events
    #[arg(long)]
    pub overview: bool,
}
