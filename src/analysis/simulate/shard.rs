//! The partial results of `--shard`, and joining them.
//!
//! A shard keeps its tally at every checkpoint. Joining adds these up and applies the stopping
//! rule at each, just as one machine would have.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::job::{Job, Settings, Share, Tally, checkpoint_after};
use super::schedule::{Findings, Record};
use super::stopping;
use crate::base::diagnostic::codes::simulate::{FOREIGN_SHARD, MISSING_SHARD, NOT_A_SHARD};
use crate::base::diagnostic::{Diagnostic, Span};

const FORMAT: &str = "stochart-shard";
/// Version 1 lacks some fields, which have defaults.
const VERSION: u32 = 2;

/// What every version of the format has.
#[derive(Deserialize)]
struct Envelope {
    format: String,
    version: u32,
    checksum: String,
    shard: serde_json::Value,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Shard {
    /// The version of stochart, on which the random numbers depend.
    program: String,
    /// From [`fingerprint`].
    model: String,
    pub settings: Settings,
    share: Share,
    seconds: f64,
    jobs: Vec<ShardJob>,
}

#[derive(Debug, Serialize, Deserialize)]
struct ShardJob {
    job: Job,
    rounds: Vec<Tally>,
    places: BTreeMap<usize, String>,
}

/// A hash of `texts`, in which their boundaries count.
pub(crate) fn fingerprint<'t>(texts: impl IntoIterator<Item = &'t str>) -> String {
    let mut hash = Sha256::new();
    for text in texts {
        hash.update((text.len() as u64).to_le_bytes());
        hash.update(text);
    }
    format!("{:x}", hash.finalize())
}

impl Shard {
    pub fn new(model: String, settings: &Settings, share: Share, findings: Findings) -> Self {
        let job = |record: Record| ShardJob {
            job: record.job,
            rounds: record.rounds,
            places: record.places.into_iter().map(|(place, (words, _))| (place, words)).collect(),
        };
        let (program, settings) = (env!("CARGO_PKG_VERSION").to_owned(), settings.clone());
        let jobs = findings.records.into_iter().map(job).collect();
        Self { program, model, settings, share, seconds: findings.seconds, jobs }
    }

    pub fn to_json(&self) -> String {
        let shard = serde_json::json!(self);
        let checksum = fingerprint([shard.to_string().as_str()]);
        format!(
            "{}\n",
            serde_json::json!({ "format": FORMAT, "version": VERSION, "checksum": checksum, "shard": shard })
        )
    }

    /// Reads the file `name`.
    pub fn from_json(name: &str, text: &str) -> Result<Self, Diagnostic> {
        let refuse = |why: &str| {
            Diagnostic::new(NOT_A_SHARD, format!("`{name}` {why}"))
                .help("give the whole output of `stochart simulate --shard I/N`; run that shard again if it failed")
        };
        let envelope = match serde_json::from_str::<Envelope>(text) {
            Ok(envelope) if envelope.format == FORMAT => envelope,
            _ if text.trim().is_empty() => return Err(refuse("is empty")),
            Err(error) if error.is_eof() => return Err(refuse("is cut short")),
            _ => return Err(refuse("is not a shard")),
        };
        if !(1..=VERSION).contains(&envelope.version) {
            let why = format!(
                "has version {} of the shard format, and this stochart reads up to {VERSION}",
                envelope.version
            );
            return Err(refuse(&why).help("combine shards with the stochart that made them"));
        }
        let is_intact = envelope.checksum == fingerprint([envelope.shard.to_string().as_str()]);
        let shard = serde_json::from_value::<Self>(envelope.shard).ok().filter(|_| is_intact);
        let mut shard = shard.ok_or_else(|| refuse("was changed or damaged after it was written"))?;
        shard.jobs.iter_mut().for_each(|part| part.job.ignores_complement = envelope.version == 1);
        Ok(shard)
    }

    /// How it differs from `other`, if the two do not belong together.
    fn difference(&self, other: &Self) -> Option<String> {
        let asked = |shard: &Self| -> Vec<_> {
            shard.jobs.iter().map(|ShardJob { job, .. }| (job.property.clone(), job.point.clone())).collect()
        };
        let planned_otherwise =
            |(a, b): (&ShardJob, &ShardJob)| a.job != b.job && !a.job.methods.is_empty() && !b.job.methods.is_empty();
        let is_old = |shard: &Self| shard.jobs.iter().any(|part| part.job.ignores_complement);
        Some(if is_old(self) != is_old(other) {
            "has another version of the shard format".to_owned()
        } else if self.program != other.program {
            format!("is from stochart {}, not {}", self.program, other.program)
        } else if self.settings.seed != other.settings.seed {
            format!("has the seed {}, not {}", self.settings.seed, other.settings.seed)
        } else if self.share.count != other.share.count {
            format!("is one of {} shards, not of {}", self.share.count, other.share.count)
        } else if asked(self) != asked(other) {
            "has other properties or another sweep".to_owned()
        } else if self.model != other.model {
            "is of another model, or of other constants or declarations".to_owned()
        } else if self.settings != other.settings {
            "was run with other options, such as `--runs` or `--precision`".to_owned()
        } else if self.jobs.iter().zip(&other.jobs).any(planned_otherwise) {
            "had other pilot runs, so its machine computes differently".to_owned()
        } else {
            return None;
        })
    }
}

/// Joins shards, each with the name of its file, into what one machine would have found.
pub(crate) fn combine(shards: &[(String, Shard)]) -> Result<Findings, Diagnostic> {
    let Some((first_name, first)) = shards.first() else { return Ok(Findings::default()) };
    let mut names = BTreeMap::new();
    for (name, shard) in shards {
        if let Some(difference) = shard.difference(first) {
            let message = format!("`{name}` does not belong with `{first_name}`: it {difference}");
            let help = "run all shards with the same files and arguments, apart from `--shard`";
            return Err(Diagnostic::new(FOREIGN_SHARD, message).help(help));
        }
        if let Some(twin) = names.insert(shard.share.index, name) {
            let message =
                format!("`{twin}` and `{name}` are both shard {}/{}", shard.share.index + 1, shard.share.count);
            return Err(Diagnostic::new(FOREIGN_SHARD, message).help("give each shard once"));
        }
    }
    if (names.len() as u64) < first.share.count {
        let missing = gaps(names.into_keys(), first.share.count);
        let message = format!("of {} shards, these are missing: {missing}", first.share.count);
        let help = format!("run each with `--shard I/{}`, and give all the files", first.share.count);
        return Err(Diagnostic::new(MISSING_SHARD, message).help(help));
    }
    let parts = |job: usize| shards.iter().map(|(_, shard)| &shard.jobs[job]).collect::<Vec<_>>();
    Ok(Findings {
        records: (0..first.jobs.len()).map(|job| join(&parts(job), &first.settings)).collect(),
        seconds: shards.iter().map(|(_, shard)| shard.seconds).sum(),
    })
}

fn join(parts: &[&ShardJob], settings: &Settings) -> Record {
    let job = &parts[0].job;
    let mut record = Record { job: job.clone(), tally: Tally::new(job), ..Record::default() };
    let mut checkpoint = 0;
    for round in 0..parts.iter().map(|part| part.rounds.len()).min().unwrap_or(0) {
        parts.iter().for_each(|part| record.tally.merge(&part.rounds[round]));
        checkpoint = checkpoint_after(checkpoint, settings);
        record.is_finished = stopping::progress(job, &record.tally, checkpoint, settings, Share::WHOLE).is_none();
        if record.is_finished {
            break;
        }
    }
    let places = parts.iter().flat_map(|part| &part.places);
    record.places = places.map(|(&place, words)| (place, (words.clone(), Span::NONE))).collect();
    record
}

/// The numbers from 1 to `count` whose indices are not among the sorted `present`, as `2, 5-9`.
fn gaps(present: impl Iterator<Item = u64>, count: u64) -> String {
    let (mut next, mut gaps) = (0, Vec::new());
    for index in present.chain([count]) {
        match index - next {
            0 => {}
            1 => gaps.push(index.to_string()),
            _ => gaps.push(format!("{}-{index}", next + 1)),
        }
        next = index.saturating_add(1);
    }
    gaps.join(", ")
}
