//! One SCIP instance, from loading the model to reading the answer.
//!
//! russcip owns the instance. The model goes in through the C interface, a whole row a call and
//! with errors as values, where russcip adds one coefficient at a time and panics.

use std::ffi::{CString, c_char, c_int, c_void};
use std::ptr::null_mut;
use std::rc::Rc;
use std::sync::mpsc::Sender;
use std::sync::{Arc, Once};
use std::time::Instant;

use eboost_formats::{Model, Row, Sense, Status};
use parking_lot::Mutex;
use russcip::{Event, EventMask, Eventhdlr, ProblemCreated, Retcode, SCIPEventhdlr, Solving};
use russcip::{ffi, scip_call};

use super::{Message, lazy};
use crate::Outcome;
use crate::outcome::rounded;

/// SCIP's infinity.
const INFINITY: f64 = 1e20;

pub(crate) fn version() -> String {
    // SAFETY: these return constants.
    let [major, minor, patch] = unsafe {
        [
            ffi::SCIPmajorVersion(),
            ffi::SCIPminorVersion(),
            ffi::SCIPtechVersion(),
        ]
    };
    format!("{major}.{minor}.{patch}")
}

/// Lets another thread stop a run.
#[derive(Default)]
pub(super) struct Interrupt(Mutex<Target>);

#[derive(Default)]
struct Target {
    raised: bool,
    /// Set only while the instance's statistics and LP exist.
    solving: Option<*mut ffi::SCIP>,
}

// SAFETY: the pointer is used only by `raise`, under the lock.
unsafe impl Send for Target {}

impl Interrupt {
    pub fn raise(&self) {
        let mut target = self.0.lock();
        target.raised = true;
        if let Some(scip) = target.solving {
            // SAFETY: the instance outlives `solving`. The call only sets two flags, one in SCIP
            // and one in the LP solver, and is meant to come from another thread.
            unsafe { ffi::SCIPinterruptLP(scip, 1) };
        }
    }

    fn is_raised(&self) -> bool {
        self.0.lock().raised
    }
}

/// All that SCIP's thread needs. It owns everything, as it may outlive the call.
pub(super) struct Job {
    pub model: Model,
    pub start: Vec<f64>,
    pub parameters: Vec<(String, String)>,
    pub deadline: Option<Instant>,
    pub lazy: bool,
    pub interrupt: Arc<Interrupt>,
    pub sender: Sender<Message>,
}

impl Job {
    pub fn run(self) {
        silence_errors();
        let sender = self.sender.clone();
        let scip = russcip::Model::new().hide_output();
        let mut scip = scip.include_default_plugins().create_prob("eboost");
        // SAFETY: the instance is alive.
        unsafe { ffi::SCIPsetMessagehdlrQuiet(scip.inner(), 1) };
        let mut parameters = self.parameters.iter();
        let outcome = parameters
            .try_for_each(|(name, value)| set_parameter(scip.inner(), name, value))
            .and_then(|()| solve(&mut scip, self).map_err(|code| format!("error {code:?}")));
        let _ = sender.send(Message::Done(outcome));
    }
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

/// A loaded instance. Its plugins hold the last references, so it never outlives `scip`.
pub(super) struct Instance {
    pub scip: *mut ffi::SCIP,
    /// The original variable of each column.
    pub variables: Vec<*mut ffi::SCIP_VAR>,
    pub job: Job,
}

impl Instance {
    /// Adds a global constraint, which the caller must release.
    pub fn add_row(&self, row: Row) -> Result<*mut ffi::SCIP_CONS, Retcode> {
        let term = |(column, value): (u32, i32)| {
            let variable = self.variables.get(column as usize);
            Ok((*variable.ok_or(Retcode::InvalidData)?, f64::from(value)))
        };
        let terms: Result<(Vec<_>, Vec<_>), Retcode> = row.terms().map(term).collect();
        let (mut variables, mut values) = terms?;
        let (lower, upper) = match row.sense {
            Sense::AtMost => (-INFINITY, row.rhs.into()),
            Sense::AtLeast => (row.rhs.into(), INFINITY),
            Sense::Equal => (row.rhs.into(), row.rhs.into()),
        };
        let mut constraint = null_mut();
        scip_call!(ffi::SCIPcreateConsBasicLinear(
            self.scip,
            &mut constraint,
            c"".as_ptr(),
            variables.len() as c_int,
            variables.as_mut_ptr(),
            values.as_mut_ptr(),
            lower,
            upper,
        ));
        scip_call!(ffi::SCIPaddCons(self.scip, constraint));
        Ok(constraint)
    }

    /// The values in `solution`, or in the current node's solution if that is null.
    pub fn point(&self, solution: *mut ffi::SCIP_SOL) -> Vec<f64> {
        // SAFETY: the variables are this instance's, and so is every solution that it hands out.
        let value = |&variable| unsafe { ffi::SCIPgetSolVal(self.scip, solution, variable) };
        rounded(&self.job.model, self.variables.iter().map(value).collect())
    }

    fn best_point(&self) -> Option<Vec<f64>> {
        // SAFETY: the instance is alive.
        let best = unsafe { ffi::SCIPgetBestSol(self.scip) };
        (!best.is_null()).then(|| self.point(best))
    }

    fn bound(&self) -> Option<f64> {
        // SAFETY: only called once the problem is transformed.
        let bound = unsafe { ffi::SCIPgetDualbound(self.scip) };
        (bound.abs() < INFINITY).then(|| bound + self.job.model.offset())
    }

    fn add_start(&self) -> Result<(), Retcode> {
        if self.job.start.is_empty() {
            return Ok(());
        }
        let (mut solution, mut stored) = (null_mut(), 0);
        scip_call!(ffi::SCIPcreateOrigSol(self.scip, &mut solution, null_mut()));
        for (&variable, &value) in std::iter::zip(&self.variables, &self.job.start) {
            scip_call!(ffi::SCIPsetSolVal(self.scip, solution, variable, value));
        }
        // Only a candidate: SCIP checks it, against the lazy rows too, when it transforms.
        scip_call!(ffi::SCIPaddSolFree(self.scip, &mut solution, &mut stored));
        Ok(())
    }

    fn solve(&self) -> Result<Outcome, Retcode> {
        // Creates the LP, which an interrupt must never see half made.
        scip_call!(ffi::SCIPtransformProb(self.scip));
        if let Some(deadline) = self.job.deadline {
            let left = deadline.saturating_duration_since(Instant::now());
            let (name, seconds) = (c"limits/time".as_ptr(), left.as_secs_f64());
            scip_call!(ffi::SCIPsetRealParam(self.scip, name, seconds));
        }
        self.job.interrupt.0.lock().solving = Some(self.scip);
        // SAFETY: the instance is alive, and no other thread does more than interrupt it.
        let code = (!self.job.interrupt.is_raised()).then(|| unsafe { ffi::SCIPsolve(self.scip) });
        self.job.interrupt.0.lock().solving = None;
        if let Some(code) = code.filter(|&code| code != ffi::SCIP_Retcode_SCIP_OKAY) {
            return Err(code.into());
        }
        let point = self.best_point();
        // SAFETY: the instance is alive.
        let status = match unsafe { ffi::SCIPgetStatus(self.scip) } {
            ffi::SCIP_Status_SCIP_STATUS_OPTIMAL => Status::Optimal,
            ffi::SCIP_Status_SCIP_STATUS_INFEASIBLE => Status::Infeasible,
            _ if point.is_some() => Status::Feasible,
            _ => Status::NoSolution,
        };
        Ok(Outcome {
            status,
            point,
            bound: self.bound(),
            unanswered: false,
        })
    }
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
