//! Runs a call on a thread of its own, while the caller's thread serves Python.
//!
//! Only the caller's thread touches Python. It runs the signal handlers and the progress callback,
//! and holds the GIL for nothing else.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use eboost::{Error, Progress, Settings};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;

use crate::error::Failure;
use crate::progress::progress_fields;

/// How often signals and the `cancel` event are looked at.
const POLL: Duration = Duration::from_millis(20);
/// The library gets as much stack here as on the command's main thread.
const STACK_BYTES: usize = 8 << 20;

pub struct Worker<'py> {
    pub py: Python<'py>,
    pub settings: Settings,
    pub progress: Option<Bound<'py, PyAny>>,
    /// Has `is_set`, as a `threading.Event` does.
    pub cancel: Option<Bound<'py, PyAny>>,
    /// Names the ids in an error.
    pub names: Option<Bound<'py, PyAny>>,
}

enum Event<T> {
    /// The run waits until the sender is dropped.
    Progress(Progress, Sender<()>),
    Done(Result<T, Failure>),
}

/// What a call gave, and the Ctrl-C that cut it short.
pub type Interruptible<T> = (T, Option<PyErr>);

impl<'py> Worker<'py> {
    pub fn plain(py: Python<'py>) -> Self {
        Self {
            py,
            settings: Settings::default(),
            progress: None,
            cancel: None,
            names: None,
        }
    }

    /// For work with nothing to save. Ctrl-C leaves it behind, as it may be blocked on a pipe.
    pub fn read<T: Send + 'static>(
        mut self,
        work: impl FnOnce(&Settings) -> Result<T, Failure> + Send + 'static,
    ) -> PyResult<T> {
        let mut events = self.start(work)?;
        self.wait(&mut events)?.map_err(|e| self.raise(e))
    }

    /// After an exception, the work is cancelled and awaited, unless a second one comes.
    pub fn run<T: Send + 'static>(
        mut self,
        work: impl FnOnce(&Settings) -> Result<T, Failure> + Send + 'static,
    ) -> PyResult<Interruptible<T>> {
        let mut events = self.start(work)?;
        let exception = match self.wait(&mut events) {
            Ok(outcome) => return Ok((outcome.map_err(|e| self.raise(e))?, None)),
            Err(exception) => exception,
        };
        (self.progress, self.cancel) = (None, None);
        match self.wait(&mut events)? {
            Ok(best) if exception.is_instance_of::<PyKeyboardInterrupt>(self.py) => {
                Ok((best, Some(exception)))
            }
            _ => Err(exception),
        }
    }

    fn raise(&self, failure: Failure) -> PyErr {
        failure.raise_with(self.py, self.names.as_ref())
    }

    fn start<T: Send + 'static>(
        &mut self,
        work: impl FnOnce(&Settings) -> Result<T, Failure> + Send + 'static,
    ) -> PyResult<Receiver<Event<T>>> {
        self.forward_cancel()?;
        let (sender, events) = mpsc::channel();
        let mut settings = self.settings.clone();
        if self.progress.is_some() {
            let sender = sender.clone();
            settings.on_progress(move |progress| {
                let (heard, is_heard) = mpsc::channel();
                drop(sender.send(Event::Progress(*progress, heard)));
                let _ = is_heard.recv();
            });
        }
        let run = move || drop(sender.send(Event::Done(work(&settings))));
        match thread::Builder::new().stack_size(STACK_BYTES).spawn(run) {
            Ok(_) => Ok(events),
            Err(cause) => {
                let fault = format!("cannot start the worker threads: {cause}; use fewer threads");
                Err(self.raise(Error::Settings(fault.into()).into()))
            }
        }
    }

    /// An exception from Python cancels the work.
    fn wait<T: Send>(&self, events: &mut Receiver<Event<T>>) -> PyResult<Result<T, Failure>> {
        loop {
            let events = &mut *events;
            let event = match self.py.detach(move || events.recv_timeout(POLL)) {
                Ok(Event::Done(outcome)) => return Ok(outcome),
                Ok(Event::Progress(progress, heard)) => Some((progress, heard)),
                Err(RecvTimeoutError::Timeout) => None,
                Err(RecvTimeoutError::Disconnected) => {
                    let panic = "eboost panicked, with a message on standard error";
                    return Ok(Err(Error::Internal(panic.into()).into()));
                }
            };
            let served = self.serve(event.as_ref().map(|(progress, _)| progress));
            served.inspect_err(|_| self.settings.cancel.cancel())?;
        }
    }

    fn serve(&self, progress: Option<&Progress>) -> PyResult<()> {
        if let Some((callback, progress)) = self.progress.as_ref().zip(progress) {
            callback.call1(progress_fields(progress))?;
        }
        self.py.check_signals()?;
        self.forward_cancel()
    }

    fn forward_cancel(&self) -> PyResult<()> {
        if let Some(event) = &self.cancel
            && event.call_method0("is_set")?.is_truthy()?
        {
            self.settings.cancel.cancel();
        }
        Ok(())
    }
}
