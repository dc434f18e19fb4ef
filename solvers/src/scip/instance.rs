//! One SCIP instance, from loading the model to reading the answer.
//!
//! russcip owns the instance. The model goes in through the C interface, a whole row a call and
//! with errors as values, where russcip adds one coefficient at a time and panics.

use std::ffi::c_int;
use std::ptr::null_mut;
use std::sync::Arc;
use std::sync::mpsc::Sender;
use std::time::Instant;

use eboost_formats::{Model, Row, Sense, Status};
use parking_lot::Mutex;
use russcip::{Retcode, ffi, scip_call};

use super::Message;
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

    pub fn is_raised(&self) -> bool {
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

    pub fn best_point(&self) -> Option<Vec<f64>> {
        // SAFETY: the instance is alive.
        let best = unsafe { ffi::SCIPgetBestSol(self.scip) };
        (!best.is_null()).then(|| self.point(best))
    }

    pub fn bound(&self) -> Option<f64> {
        // SAFETY: only called once the problem is transformed.
        let bound = unsafe { ffi::SCIPgetDualbound(self.scip) };
        (bound.abs() < INFINITY).then(|| bound + self.job.model.offset())
    }

    pub fn add_start(&self) -> Result<(), Retcode> {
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

    pub fn solve(&self) -> Result<Outcome, Retcode> {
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
