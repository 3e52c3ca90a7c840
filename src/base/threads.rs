//! Threads whose stacks are deep enough for any input within the [stated limits](crate::base::limits).

use std::num::NonZero;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use rayon::prelude::*;

pub(crate) const STACK_SIZE: usize = 64 << 20;

pub(crate) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, NonZero::get)
}

/// Runs `work` on a stack of [`STACK_SIZE`], or on this thread's if the system grants no other.
pub(crate) fn with_deep_stack<T: Send>(work: impl Fn() -> T + Sync) -> T {
    std::thread::scope(|scope| match std::thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, &work) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(_) => work(),
    })
}

/// Runs `work` as [`with_deep_stack`] does, but waits for it only while `is_wanted`. Work that is
/// given up goes on in the background until it, or the process, ends.
pub(crate) fn while_wanted<T: Send + 'static>(
    work: impl Fn() -> T + Send + Sync + 'static,
    is_wanted: impl Fn() -> bool,
) -> Option<T> {
    const ASK_EVERY: Duration = Duration::from_millis(20);
    let (work, (sender, receiver)) = (Arc::new(work), mpsc::channel());
    let shared = Arc::clone(&work);
    let Ok(thread) = std::thread::Builder::new().stack_size(STACK_SIZE).spawn(move || sender.send(shared()).ok())
    else {
        return Some(work());
    };
    loop {
        match receiver.recv_timeout(ASK_EVERY) {
            Ok(result) => return Some(result),
            Err(mpsc::RecvTimeoutError::Timeout) if is_wanted() => {}
            Err(mpsc::RecvTimeoutError::Timeout) => return None,
            Err(mpsc::RecvTimeoutError::Disconnected) => std::panic::resume_unwind(thread.join().err()?),
        }
    }
}

/// The results for `jobs`, in their order. Uses this thread if one is enough, or the system grants no more.
pub(crate) fn map_in_parallel<T: Sync, R: Send>(jobs: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let pool = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_SIZE).build().ok();
    match (jobs.len() > 1).then(|| pool(jobs.len().min(cores()))).flatten() {
        Some(pool) => pool.install(|| jobs.par_iter().map(&work).collect()),
        None => jobs.iter().map(work).collect(),
    }
}
