//! Running `simulate --json` and reading its results, here and in `tests/outside`.

use serde_json::Value;
use tempfile::TempDir;

use crate::common::stochart;
use crate::sketch;

/// A sketch, saved as a chart.
pub struct Drawn {
    path: String,
    _folder: TempDir,
}

impl Drawn {
    pub fn new(notation: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("chart.scd").to_str().unwrap().to_owned();
        std::fs::write(&path, sketch::draw(notation)).unwrap();
        Self { path, _folder: folder }
    }

    pub fn path(&self) -> &str {
        &self.path
    }

    /// The path of a file beside it.
    pub fn beside(&self, name: &str) -> String {
        self.path.replace("chart.scd", name)
    }
}

#[derive(Debug)]
pub struct Results {
    pub list: Vec<Value>,
    pub stderr: String,
}

impl Results {
    #[track_caller]
    pub fn of(arguments: &[&str]) -> Self {
        let run = stochart(["simulate", "--json"].iter().chain(arguments)).exits(0);
        let json: Value = serde_json::from_str(&run.stdout).unwrap();
        Self { list: json["results"].as_array().unwrap().clone(), stderr: run.stderr }
    }

    /// The low end, the estimate and the high end of a result; an open end is infinite.
    pub fn figures(&self, index: usize) -> [f64; 3] {
        let number = |field: &str, open: f64| self.list[index][field].as_f64().unwrap_or(open);
        [number("low", f64::NEG_INFINITY), number("estimate", f64::NAN), number("high", f64::INFINITY)]
    }

    pub fn covers(&self, index: usize, value: f64) -> bool {
        let [low, _, high] = self.figures(index);
        low <= value && value <= high
    }

    /// Asserts that each result has its precision and holds its value, and that there was no warning
    /// about the results.
    #[track_caller]
    pub fn give(&self, values: &[f64]) {
        assert_eq!(self.list.len(), values.len());
        assert!(!self.stderr.contains("[W105"), "{}", self.stderr);
        for (index, (result, &value)) in self.list.iter().zip(values).enumerate() {
            assert!(self.covers(index, value) && result["precision_reached"] == true, "{value} against {result:#}");
        }
    }
}

/// Checks the charts of `fixtures/values.json` and `fixtures/textbook`, with these further arguments.
pub fn check_known_values(options: &[&str]) {
    let simulate = |arguments: &[&str]| Results::of(&[arguments, options, &["--confidence", "0.999"]].concat());
    let known = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/values.json")).unwrap();
    for entry in serde_json::from_str::<Vec<Value>>(&known).unwrap() {
        let file = format!("fixtures/{}", entry["file"].as_str().unwrap());
        let mut arguments = vec![&file[..], "-p", entry["property"].as_str().unwrap()];
        arguments.extend(entry["args"].as_array().unwrap().iter().filter_map(Value::as_str));
        let mut results = simulate(&arguments);
        if file.ends_with("timers.scd") {
            // Only the lengths of its delays keep the outer timer from firing before `Store`.
            results.stderr = results.stderr.replace("[W1052]", "");
        }
        results.give(&[entry["value"].as_f64().unwrap()]);
    }

    // M/M/1/5: the chance of n customers is proportional to load^n, and arrivals see that average.
    let queue = [0.5f64, 1.0, 1.5, 2.0].map(|load| {
        let total: f64 = (0..=5).map(|n| load.powi(n)).sum();
        [(0..=5).map(|n| f64::from(n) * load.powi(n)).sum::<f64>() / total, load.powi(5) / total]
    });
    simulate(&["fixtures/textbook/queue.scd", "-E", "load=0.5:0.5:2"]).give(queue.as_flattened());

    // 2 out of 3 with one crew: a birth-death chain with the failure rates 3f, 2f and f.
    let (failure, repair) = (0.1f64, 1.0);
    let r = failure / repair;
    let availability = (1.0 + 3.0 * r) / (1.0 + 3.0 * r + 6.0 * r.powi(2) + 6.0 * r.powi(3));
    let units = ["A", "B", "C"].map(|name| format!("{name}=fixtures/textbook/unit.scd"));
    simulate(&units.each_ref().map(String::as_str))
        .give(&[availability, (5.0 * failure + repair) / (6.0 * failure * failure)]);

    // Stop and wait: the third attempt starts at time 2, and is back by 2.5 in half of all cases.
    let loss = 0.3f64;
    let in_time = (1.0 - loss) * (1.0 + loss + loss.powi(2) / 2.0);
    simulate(&["fixtures/textbook/stop_and_wait.scd"]).give(&[in_time, loss + loss.powi(2) + loss.powi(3)]);
}
