//! Lazy rows, as a constraint handler.
//!
//! russcip's own handler locks no variable and does not enforce pseudo solutions, so with it
//! presolving can remove the optimum. This one locks every variable both ways. It also has one
//! constraint, which cannot be copied: that is how SCIP knows not to trust a sub-SCIP's proof.

use std::ffi::{c_int, c_uint};
use std::ptr::null_mut;
use std::rc::Rc;
use std::sync::mpsc;

use eboost_formats::Rows;
use russcip::ffi::{self, SCIP, SCIP_CONS, SCIP_CONSHDLR, SCIP_RESULT, SCIP_RETCODE};
use russcip::{Retcode, scip_call};

use super::Message;
use super::instance::Instance;

/// Turns off what reasons from the listed rows as if they were the whole model.
pub(super) const SAFEGUARDS: &[(&str, &str)] = &[
    ("misc/allowstrongdualreds", "FALSE"),
    ("misc/usesymmetry", "0"),
    ("constraints/components/maxprerounds", "0"),
    ("constraints/components/propfreq", "-1"),
    ("presolving/implint/maxrounds", "0"),
];

/// After integrality and every kind of linear constraint, so a row once added is not asked for again.
const PRIORITY: c_int = -9_000_000;

/// Above SCIP's tolerance, so that adding a violated row always cuts the point off.
const TOLERANCE: f64 = 1e-5;

pub(super) fn include(instance: Rc<Instance>) -> Result<(), Retcode> {
    let (scip, name) = (instance.scip, c"lazy".as_ptr());
    let (mut handler, mut constraint) = (null_mut(), null_mut());
    let (eager_frequency, needs_constraints) = (-1, 1);
    scip_call!(ffi::SCIPincludeConshdlrBasic(
        scip,
        &mut handler,
        name,
        c"rows that the caller adds on demand".as_ptr(),
        PRIORITY,
        PRIORITY,
        eager_frequency,
        needs_constraints,
        Some(enforce_lp),
        Some(enforce_pseudo),
        Some(check),
        Some(lock),
        Rc::into_raw(instance).cast_mut().cast(),
    ));
    scip_call!(ffi::SCIPsetConshdlrFree(scip, handler, Some(free)));
    let (create, data, yes, no) = (ffi::SCIPcreateCons, null_mut(), 1, 0);
    // Only enforced and checked. russcip releases it with the other original constraints.
    let made = &mut constraint;
    scip_call!(create(
        scip, made, name, handler, data, no, no, yes, yes, no, no, no, no, no, no
    ));
    scip_call!(ffi::SCIPaddCons(scip, constraint));
    Ok(())
}

/// # Safety
///
/// `handler` is the one that `include` made, and is not yet freed.
unsafe fn instance<'a>(handler: *mut SCIP_CONSHDLR) -> &'a Instance {
    unsafe { &*ffi::SCIPconshdlrGetData(handler).cast() }
}

/// The caller's rows for a solution, if it violates any. An error once the caller has left.
fn separate(
    instance: &Instance,
    solution: *mut ffi::SCIP_SOL,
) -> Result<Option<Rows>, mpsc::RecvError> {
    let point = instance.point(solution);
    let (reply, answer) = mpsc::channel();
    let question = Message::Separate(point.clone(), reply);
    drop(instance.job.sender.send(question));
    let rows = answer.recv()?;
    let violated = rows.iter().any(|row| {
        // A column that does not exist is an error when the row is added, not a panic here.
        row.columns.iter().any(|&c| c as usize >= point.len()) || row.violation(&point) > TOLERANCE
    });
    Ok(violated.then_some(rows))
}

fn enforce(instance: &Instance) -> Result<SCIP_RESULT, Retcode> {
    match separate(instance, null_mut()) {
        Ok(None) => Ok(ffi::SCIP_Result_SCIP_FEASIBLE),
        Ok(Some(rows)) => {
            for row in rows.iter() {
                let mut constraint = instance.add_row(row)?;
                scip_call!(ffi::SCIPreleaseCons(instance.scip, &mut constraint));
            }
            Ok(ffi::SCIP_Result_SCIP_CONSADDED)
        }
        // Nobody will read the answer, so take the quickest way out.
        Err(_) => Ok(ffi::SCIP_Result_SCIP_CUTOFF),
    }
}

// SAFETY, for the callbacks below: SCIP passes the handler that `include` made, and a place for
// the result.

unsafe extern "C" fn enforce_lp(
    _: *mut SCIP,
    handler: *mut SCIP_CONSHDLR,
    _: *mut *mut SCIP_CONS,
    _: c_int,
    _: c_int,
    already_infeasible: c_uint,
    result: *mut SCIP_RESULT,
) -> SCIP_RETCODE {
    // The row that it violates may be one of ours. SCIP will branch; adding it again would loop.
    let verdict = match already_infeasible {
        0 => enforce(unsafe { instance(handler) }),
        _ => Ok(ffi::SCIP_Result_SCIP_INFEASIBLE),
    };
    let code = verdict.map(|verdict| unsafe { *result = verdict });
    code.err().unwrap_or(Retcode::Okay).into()
}

unsafe extern "C" fn enforce_pseudo(
    scip: *mut SCIP,
    handler: *mut SCIP_CONSHDLR,
    constraints: *mut *mut SCIP_CONS,
    count: c_int,
    useful: c_int,
    already_infeasible: c_uint,
    below_the_bound: c_uint,
    result: *mut SCIP_RESULT,
) -> SCIP_RETCODE {
    let known = already_infeasible | below_the_bound;
    unsafe { enforce_lp(scip, handler, constraints, count, useful, known, result) }
}

unsafe extern "C" fn check(
    _: *mut SCIP,
    handler: *mut SCIP_CONSHDLR,
    _: *mut *mut SCIP_CONS,
    _: c_int,
    solution: *mut ffi::SCIP_SOL,
    _: c_uint,
    _: c_uint,
    _: c_uint,
    _: c_uint,
    result: *mut SCIP_RESULT,
) -> SCIP_RETCODE {
    let verdict = match separate(unsafe { instance(handler) }, solution) {
        Ok(None) => ffi::SCIP_Result_SCIP_FEASIBLE,
        Ok(Some(_)) | Err(_) => ffi::SCIP_Result_SCIP_INFEASIBLE,
    };
    unsafe { *result = verdict };
    Retcode::Okay.into()
}

unsafe extern "C" fn lock(
    scip: *mut SCIP,
    handler: *mut SCIP_CONSHDLR,
    _: *mut SCIP_CONS,
    kind: ffi::SCIP_LOCKTYPE,
    positive: c_int,
    negative: c_int,
) -> SCIP_RETCODE {
    let (okay, locks) = (Retcode::Okay.into(), positive + negative);
    // SCIP hands a lock on an original variable on to the transformed one.
    let lock = |&variable| unsafe { ffi::SCIPaddVarLocksType(scip, variable, kind, locks, locks) };
    let mut codes = unsafe { instance(handler) }.variables.iter().map(lock);
    codes.find(|&code| code != okay).unwrap_or(okay)
}

unsafe extern "C" fn free(_: *mut SCIP, handler: *mut SCIP_CONSHDLR) -> SCIP_RETCODE {
    drop(unsafe { Rc::<Instance>::from_raw(ffi::SCIPconshdlrGetData(handler).cast()) });
    Retcode::Okay.into()
}
