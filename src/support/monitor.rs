//! Progress reports and cancellation.

use super::error::{Error, contain};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, RwLock, mpsc};
use std::time::Duration;

/// What a long call is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Finding the path.
    Planning,
    /// Running the program on simulated stock.
    Simulating,
}

/// How often a waiting caller looks for cancellation.
const POLL: Duration = Duration::from_millis(5);

type Listener = dyn Fn(Stage, f64) + Send + Sync;

/// Watches and stops a long call. Clones share their state, so keep one and hand another to the call.
///
/// ```
/// use pocketmill::{geometry::Polygon, Error, Job, Monitor, Operation, Tool};
///
/// let pocket = Polygon::new(vec![(0., 0.), (40., 0.), (40., 30.), (0., 30.)].into(), vec![]);
/// let job = Job::new(Operation::new(pocket, Tool::new(6.0), 3.0, 1200.0, 12000.0));
/// let monitor = Monitor::new().on_progress(|stage, share| eprintln!("{stage:?} {share:.2}"));
/// monitor.cancel(); // usually from another thread
/// assert!(matches!(job.monitor(monitor).plan(), Err(Error::Cancelled)));
/// ```
#[derive(Clone, Default)]
pub struct Monitor {
    cancelled: Arc<AtomicBool>,
    listener: Option<Arc<Listener>>,
}

impl Monitor {
    /// A monitor that reports to nobody.
    pub fn new() -> Self {
        Self::default()
    }

    /// Calls `listener` with the share of each stage that is done, from 0 to 1, on any thread.
    #[must_use]
    pub fn on_progress(self, listener: impl Fn(Stage, f64) + Send + Sync + 'static) -> Self {
        Self {
            listener: Some(Arc::new(listener)),
            ..self
        }
    }

    /// Makes every call that holds this monitor return [`Error::Cancelled`].
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Calls `work` on `subject`, so that a panic is an error and cancelling cuts it short.
    /// `detached` makes a copy of the subject, for another thread, that reports to the monitor given.
    pub(crate) fn run<S: Send + 'static, T: Send + 'static>(
        &self,
        subject: &S,
        detached: impl FnOnce(Self) -> S,
        work: impl FnOnce(&S) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        let could_be_cancelled = Arc::strong_count(&self.cancelled) > 1;
        // On one of rayon's threads the caller has chosen a pool, which another thread would leave.
        if !could_be_cancelled || rayon::current_thread_index().is_some() {
            return contain(|| work(subject));
        }
        self.race(detached, work)
    }

    /// Runs `work` on a thread of its own, so that a cancelled call returns at once even from within a
    /// polygon operation that cannot be stopped. The work then ends, unheard, at its next check.
    fn race<S: Send + 'static, T: Send + 'static>(
        &self,
        detached: impl FnOnce(Self) -> S,
        work: impl FnOnce(&S) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        let listener = Arc::new(RwLock::new(self.listener.clone()));
        let heard = Arc::clone(&listener);
        let monitor = self.clone().on_progress(move |stage, share| {
            heard
                .read()
                .iter()
                .flat_map(|held| held.iter())
                .for_each(|tell| tell(stage, share))
        });
        let (subject, (sender, receiver)) = (detached(monitor), mpsc::channel());
        let thread = std::thread::Builder::new()
            .spawn(move || drop(sender.send(contain(|| work(&subject)))));
        thread.map_err(|error| Error::Internal(format!("no thread to work on: {error}")))?;
        let outcome = loop {
            match (receiver.recv_timeout(POLL), self.check()) {
                (Ok(outcome), _) => break outcome,
                (Err(_), Err(cancelled)) => break Err(cancelled),
                (Err(mpsc::RecvTimeoutError::Disconnected), _) => {
                    break Err(Error::Internal(
                        "the work ended without a result".to_owned(),
                    ));
                }
                (Err(mpsc::RecvTimeoutError::Timeout), Ok(())) => {}
            }
        };
        listener.write().iter_mut().for_each(|held| **held = None);
        outcome
    }

    /// A monitor that is cancelled with this one, but reports nothing.
    pub(crate) fn silent(&self) -> Self {
        Self {
            listener: None,
            ..self.clone()
        }
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        if self.cancelled.load(Relaxed) {
            Err(Error::Cancelled)
        } else {
            Ok(())
        }
    }

    /// Starts a stage that has `total` work to do, in any unit.
    pub(crate) fn begin(&self, stage: Stage, total: f64) -> Progress<'_> {
        Progress {
            stage: Some(stage),
            total,
            ..self.unseen()
        }
    }

    /// For work that can be cancelled, but is no stage of its own.
    pub(crate) fn unseen(&self) -> Progress<'_> {
        Progress {
            monitor: self,
            stage: None,
            total: 1.0,
            billionths: 0.into(),
            percent: 0.into(),
        }
    }
}

impl std::fmt::Debug for Monitor {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Monitor")
            .field("cancelled", &self.cancelled)
            .finish_non_exhaustive()
    }
}

/// One stage's tally, shared by the threads that work on it.
pub(crate) struct Progress<'a> {
    monitor: &'a Monitor,
    stage: Option<Stage>,
    total: f64,
    billionths: AtomicU64,
    percent: AtomicU32,
}

impl Progress<'_> {
    /// Counts `work` as done, and fails once cancelled.
    pub fn advance(&self, work: f64) -> Result<(), Error> {
        if let Some((listener, stage)) = self.monitor.listener.as_ref().zip(self.stage) {
            let added = ((work / self.total).min(1.0) * 1e9) as u64;
            let percent =
                ((self.billionths.fetch_add(added, Relaxed) + added) / 10_000_000).min(100) as u32;
            if self.percent.fetch_max(percent, Relaxed) < percent {
                listener(stage, f64::from(percent) / 100.0);
            }
        }
        self.monitor.check()
    }
}
