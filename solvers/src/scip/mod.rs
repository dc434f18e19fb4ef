//! SCIP in-process.
//!
//! SCIP looks for an interrupt only now and then, and not at all in some presolvers and in its
//! sub-SCIPs. So it runs on a thread of its own and reports to the caller's, which can leave
//! without it.

#[expect(unsafe_code, reason = "the boundary to SCIP's C interface")]
mod instance;
#[expect(unsafe_code, reason = "the boundary to SCIP's C interface")]
mod lazy;
#[expect(unsafe_code, reason = "the boundary to SCIP's C interface")]
mod run;

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use eboost_formats::{Model, Rows, Solver, Status};

use crate::options::is_past;
use crate::{Error, Options, Outcome};
pub(crate) use instance::version;
use instance::{Interrupt, Job};

/// How long an interrupted SCIP has to come back with its own account.
const GRACE: Duration = Duration::from_millis(120);

/// SCIP recurses in places, and expects the stack of a main thread or more.
const STACK: usize = 256 << 20;

/// What SCIP's thread sends to the caller's.
enum Message {
    Point(Vec<f64>),
    Bound(f64),
    /// Which lazy rows does this point violate?
    Separate(Vec<f64>, Sender<Rows>),
    Done(Result<Outcome, String>),
}

pub(crate) fn solve(model: &Model, start: &[f64], options: &Options) -> Result<Outcome, Error> {
    let deadline = options.deadline();
    let (sender, messages) = mpsc::channel();
    let interrupt = InterruptOnDrop(Arc::default());
    let job = Job {
        model: model.clone(),
        start: start.to_vec(),
        parameters: parameters(options),
        deadline,
        lazy: options.lazy_rows.is_some(),
        interrupt: Arc::clone(&interrupt.0),
        sender,
    };
    let thread = std::thread::Builder::new().name("scip".into());
    let spawned = thread.stack_size(STACK).spawn(move || run::run(job));
    spawned
        .map_err(|error| format!("cannot start its thread: {error}"))
        .and_then(|_| listen(&messages, &interrupt.0, deadline, options))
        .map_err(|detail| Error::Failed {
            solver: Solver::Scip,
            detail,
        })
}

/// Stops SCIP also when a callback panics.
struct InterruptOnDrop(Arc<Interrupt>);

impl Drop for InterruptOnDrop {
    fn drop(&mut self) {
        self.0.raise();
    }
}

fn parameters(options: &Options) -> Vec<(String, String)> {
    let seed = options.small_seed().to_string();
    let own = [
        ("misc/catchctrlc", "FALSE"),
        ("randomization/randomseedshift", &seed),
    ];
    // These come last, so that no caller's parameter makes the answer wrong.
    let safeguards = options.lazy_rows.map_or(&[][..], |_| lazy::SAFEGUARDS);
    let all = own.iter().chain(options.parameters).chain(safeguards);
    all.map(|&(name, value)| (name.to_owned(), value.to_owned()))
        .collect()
}

fn listen(
    messages: &Receiver<Message>,
    interrupt: &Interrupt,
    deadline: Option<Instant>,
    options: &Options,
) -> Result<Outcome, String> {
    let mut seen = Outcome::NOTHING;
    let mut leave = None;
    while !is_past(leave) {
        if leave.is_some() || is_past(deadline) || options.stopped() {
            // Again and again, because SCIP clears the flag when a phase begins.
            interrupt.raise();
            leave.get_or_insert_with(|| Instant::now() + GRACE);
        }
        match messages.recv_timeout(Options::POLL) {
            Ok(Message::Point(point)) => {
                options.on_point.inspect(|callback| callback(&point));
                seen.status = Status::Feasible;
                seen.point = Some(point);
            }
            Ok(Message::Bound(bound)) => {
                options.on_bound.inspect(|callback| callback(bound));
                seen.bound = Some(bound);
            }
            Ok(Message::Separate(point, reply)) => {
                let rows = options.lazy_rows.map(|callback| callback(&point));
                let _ = reply.send(rows.unwrap_or_default());
            }
            Ok(Message::Done(outcome)) => {
                // The thread hangs up once it has freed SCIP. A large instance is not waited for.
                let _ = messages.recv_timeout(GRACE / 2);
                return outcome;
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Err("its thread panicked".into()),
        }
    }
    Ok(seen)
}
