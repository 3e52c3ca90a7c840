//! `translate --watch`.
//!
//! The files' sizes and times decide whether to translate. Notifications only cut the wait short,
//! so it also works where there are none, as on a network drive.

use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::time::{Duration, SystemTime};

use notify::{RecursiveMode, Watcher};

use super::{Args, translate};
use crate::cli::console::Console;
use crate::cli::{Outcome, files};

/// The longest wait between two looks at the files.
const POLL: Duration = Duration::from_secs(1);

/// How long the files must stay as they are, since editors save in several writes.
const QUIET: Duration = Duration::from_millis(100);

type Stamp = (PathBuf, Option<(u64, Option<SystemTime>)>);

fn stamp(path: PathBuf) -> Stamp {
    let state = path.metadata().ok().map(|metadata| (metadata.len(), metadata.modified().ok()));
    (path, state)
}

pub(super) fn watch(args: &Args, output: &Path) -> Outcome {
    let mut console = Console::new(&args.input.messages);
    console.require(args.destination(output))?;
    let (sender, wakeups) = mpsc::sync_channel(1);
    let notifier = sender.clone();
    let mut watcher = notify::recommended_watcher(move |_| _ = notifier.try_send(())).ok();
    for path in args.inputs().iter().map(PathBuf::as_path).chain([output]) {
        // Editors replace files, so their folders are watched.
        let folder = Path::new(".").join(files::link_target(path)).with_file_name("");
        watcher.iter_mut().for_each(|watcher| _ = watcher.watch(&folder, RecursiveMode::NonRecursive));
    }
    console.status("watching for changes; press Ctrl-C to stop");

    // The output counts too: once its conflicts are resolved, the translation goes on.
    let look = || (args.inputs().into_iter().map(stamp).collect::<Vec<_>>(), stamp(output.to_owned()));
    loop {
        let (inputs, _) = look();
        // A failure has been shown, and the next save may mend it.
        translate(args).ok();
        let translated = (inputs, stamp(output.to_owned()));
        let mut latest = look();
        loop {
            std::thread::sleep(QUIET);
            let previous = std::mem::replace(&mut latest, look());
            // An editor that has emptied the output is about to write it, and would lose to a new file.
            let is_being_saved = latest.0 == translated.0 && matches!(latest.1, (_, Some((0, _))));
            if latest == translated || is_being_saved {
                wakeups.recv_timeout(POLL).ok();
                latest = look();
            } else if latest == previous {
                break;
            }
        }
    }
}
