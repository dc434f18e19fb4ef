//! SCIP's thread: it sets an instance up with its parameters and plugins, and solves it.

use std::ffi::{CString, c_char, c_void};
use std::ptr::null_mut;
use std::rc::Rc;
use std::sync::Once;

use eboost_formats::Model;
use russcip::{Event, EventMask, Eventhdlr, ProblemCreated, Retcode, SCIPEventhdlr, Solving};
use russcip::{ffi, scip_call};

use super::instance::{Instance, Job};
use super::{Message, lazy};
use crate::Outcome;

pub(super) fn run(job: Job) {
    silence_errors();
    let sender = job.sender.clone();
    let scip = russcip::Model::new().hide_output();
    let mut scip = scip.include_default_plugins().create_prob("eboost");
    // SAFETY: the instance is alive.
    unsafe { ffi::SCIPsetMessagehdlrQuiet(scip.inner(), 1) };
    let mut parameters = job.parameters.iter();
    let outcome = parameters
        .try_for_each(|(name, value)| set_parameter(scip.inner(), name, value))
        .and_then(|()| solve(&mut scip, job).map_err(|code| format!("error {code:?}")));
    let _ = sender.send(Message::Done(outcome));
}

fn solve(scip: &mut russcip::Model<ProblemCreated>, job: Job) -> Result<Outcome, Retcode> {
    let instance = Rc::new(Instance {
        scip: scip.inner(),
        variables: add_variables(scip.inner(), &job.model)?,
        job,
    });
    let job = &instance.job;
    for (index, row) in job.model.rows().iter().enumerate() {
        if index % 4096 == 0 && job.interrupt.is_raised() {
            return Ok(Outcome::NOTHING);
        }
        // russcip releases the original variables and constraints when it is dropped.
        instance.add_row(row)?;
    }
    if job.lazy {
        lazy::include(Rc::clone(&instance))?;
    }
    let reporter = Reporter {
        instance: Rc::clone(&instance),
        bound: f64::NEG_INFINITY,
    };
    scip.include_eventhdlr("eboost", "reports progress", Box::new(reporter));
    instance.add_start()?;
    instance.solve()
}

/// By default SCIP prints errors, also those that it recovers from, whatever its verbosity.
fn silence_errors() {
    extern "C" fn discard(_: *mut c_void, _: *mut ffi::FILE, _: *const c_char) {}
    static ONCE: Once = Once::new();
    // SAFETY: sets a global, before any instance of ours can read it.
    ONCE.call_once(|| unsafe { ffi::SCIPmessageSetErrorPrinting(Some(discard), null_mut()) });
}

fn set_parameter(scip: *mut ffi::SCIP, name: &str, value: &str) -> Result<(), String> {
    let refusal = || format!("cannot set the parameter {name:?} to {value:?}");
    let name = CString::new(name).map_err(|_| refusal())?;
    let value = CString::new(value).map_err(|_| refusal())?;
    // SCIP writes to the value as it parses it, although it takes it as constant.
    let mut value = value.into_bytes_with_nul();
    // SAFETY: both strings end in NUL. An unknown name is only a warning to `SCIPsetParam`.
    let set = unsafe {
        !ffi::SCIPgetParam(scip, name.as_ptr()).is_null()
            && ffi::SCIPsetParam(scip, name.as_ptr(), value.as_mut_ptr().cast())
                == ffi::SCIP_Retcode_SCIP_OKAY
    };
    set.then_some(()).ok_or_else(refusal)
}

fn add_variables(scip: *mut ffi::SCIP, model: &Model) -> Result<Vec<*mut ffi::SCIP_VAR>, Retcode> {
    let mut variables = vec![null_mut(); model.columns().len()];
    for (index, column) in model.columns().iter().enumerate() {
        let kind = match (column.integer, column.upper) {
            (false, _) => ffi::SCIP_Vartype_SCIP_VARTYPE_CONTINUOUS,
            (true, ..=1) => ffi::SCIP_Vartype_SCIP_VARTYPE_BINARY,
            (true, _) => ffi::SCIP_Vartype_SCIP_VARTYPE_INTEGER,
        };
        let name = format!("x{index}\0");
        let (lower, upper) = (column.lower.into(), column.upper.into());
        let (name, variable) = (name.as_ptr().cast(), &mut variables[index]);
        scip_call!(ffi::SCIPcreateVarBasic(
            scip,
            variable,
            name,
            lower,
            upper,
            column.cost,
            kind
        ));
        scip_call!(ffi::SCIPaddVar(scip, *variable));
    }
    Ok(variables)
}

/// Sends each better point and bound to the caller's thread.
struct Reporter {
    instance: Rc<Instance>,
    bound: f64,
}

impl Eventhdlr for Reporter {
    fn get_type(&self) -> EventMask {
        EventMask::BEST_SOL_FOUND | EventMask::DUAL_BOUND_IMPROVED | EventMask::NODE_FOCUSED
    }

    fn execute(&mut self, _: russcip::Model<Solving>, _: SCIPEventhdlr, event: Event) {
        let Instance { scip, job, .. } = &*self.instance;
        // SAFETY: SCIP is calling, so it is alive.
        let searching = unsafe {
            // A caller who has left no longer repeats the interrupt.
            if job.interrupt.is_raised() {
                ffi::SCIPinterruptSolve(*scip);
            }
            ffi::SCIPgetStage(*scip) == ffi::SCIP_Stage_SCIP_STAGE_SOLVING
                && ffi::SCIPisInRestart(*scip) == 0
        };
        if event.event_type().matches(EventMask::BEST_SOL_FOUND) {
            if let Some(point) = self.instance.best_point() {
                let _ = job.sender.send(Message::Point(point));
            }
        // A tree that is being torn down says nothing of the bound.
        } else if searching
            && let Some(bound) = self.instance.bound().filter(|&bound| bound > self.bound)
        {
            self.bound = bound;
            let _ = job.sender.send(Message::Bound(bound));
        }
    }
}
