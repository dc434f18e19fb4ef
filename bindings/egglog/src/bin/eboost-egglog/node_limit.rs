//! `(back-off :node-limit N)`, which egglog-experimental 3.0 ignores.
//!
//! Later versions run no step with such a scheduler once the constructors have N rows. A step has
//! room for only one `:until`, which may be taken. So a command before the step checks both the
//! limit and that condition, and the step's `:until` reads the outcome.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use egglog::ast::{Command, Expr, Fact, FunctionSubtype, Literal};
use egglog::constraint::{SimpleTypeConstraint, TypeConstraint};
use egglog::prelude::{BaseSort, Span, UnitSort};
use egglog::{
    CommandOutput, Core, EGraph, Error, Primitive, ReadPrim, ReadState, UserDefinedCommand, Value,
};
use hashbrown::HashMap;

use crate::commands::refuse;

/// The command `(CHECK limit [condition])`.
const CHECK: &str = "eboost:check-node-limit";
/// The fact `(IS_DUE)`, which holds if the last check found a reason to stop.
const IS_DUE: &str = "eboost:stop-is-due";

/// The limit of each scheduler in scope that has one.
#[derive(Clone, Default)]
struct Limits(HashMap<String, i64>);

/// The outcome of the last check.
#[derive(Clone, Default)]
struct Stop(Arc<AtomicBool>);

pub fn install(egraph: &mut EGraph) -> Result<(), Error> {
    let stop = Stop::default();
    egraph.add_read_primitive(stop.clone(), None);
    egraph.add_command(CHECK.into(), Arc::new(stop))
}

/// The top-level command, whose scheduler lasts as long as the e-graph's state does.
pub fn let_scheduler(egraph: &mut EGraph, args: &[Expr]) -> Result<Vec<CommandOutput>, Error> {
    let mut limits = Limits::of(egraph);
    limits.bind(args)?;
    let outputs = egraph.run_user_defined_command("let-scheduler", args)?;
    *egraph.extension_state_or_default() = limits;
    Ok(outputs)
}

pub fn run_schedule(egraph: &mut EGraph, args: &[Expr]) -> Result<Vec<CommandOutput>, Error> {
    let mut steps = args.to_vec();
    limit_steps(&mut steps, Limits::of(egraph))?;
    egraph.run_user_defined_command("run-schedule", &steps)
}

fn limit_steps(steps: &mut [Expr], mut limits: Limits) -> Result<(), Error> {
    for step in steps {
        let Expr::Call(span, head, args) = step else {
            continue;
        };
        match (head.as_str(), &args[..]) {
            ("let-scheduler", _) => limits.bind(args)?,
            ("seq" | "saturate" | "repeat", _) => limit_steps(args, limits.clone())?,
            ("run-with", [Expr::Var(_, name), ..]) if limits.0.contains_key(name) => {
                *step = limited(span, args, limits.0[name]);
            }
            _ => {}
        }
    }
    Ok(())
}

/// The step that stands for `(run-with args...)`.
fn limited(span: &Span, args: &[Expr], limit: i64) -> Expr {
    let call = |head: &str, args| Expr::Call(span.clone(), head.into(), args);
    let mut check = vec![Expr::Lit(span.clone(), Literal::Int(limit))];
    let mut run = args.to_vec();
    if let [rest @ .., Expr::Var(_, tag), condition] = args
        && tag == ":until"
    {
        check.push(condition.clone());
        run = rest.to_vec();
    }
    let until = Expr::Var(span.clone(), ":until".into());
    run.extend([until, call(IS_DUE, Vec::new())]);
    call("seq", vec![call(CHECK, check), call("run-with", run)])
}

impl Limits {
    fn of(egraph: &EGraph) -> Self {
        egraph.extension_state().cloned().unwrap_or_default()
    }

    /// `args` are those of `let-scheduler`. egglog would ignore an option that it does not know,
    /// and refuses all else that is malformed.
    fn bind(&mut self, args: &[Expr]) -> Result<(), Error> {
        let [Expr::Var(_, name), Expr::Call(span, _, options)] = args else {
            return Ok(());
        };
        self.0.remove(name);
        for option in options.chunks(2) {
            match option {
                [Expr::Var(_, tag), Expr::Lit(_, Literal::Int(limit @ 0..))]
                    if tag == ":node-limit" =>
                {
                    self.0.insert(name.clone(), *limit);
                }
                [Expr::Var(_, tag), value] if tag != ":match-limit" && tag != ":ban-length" => {
                    let fault = format!(
                        "cannot apply {tag} {value}; a scheduler takes :match-limit, :ban-length \
                         and :node-limit, each with a number of at least 0"
                    );
                    return Err(refuse(span.clone(), &fault));
                }
                _ => {}
            }
        }
        Ok(())
    }
}

impl UserDefinedCommand for Stop {
    fn update(&self, egraph: &mut EGraph, args: &[Expr]) -> Result<Vec<CommandOutput>, Error> {
        let is_due = args.iter().any(|arg| match arg {
            Expr::Lit(_, Literal::Int(limit)) => node_count(egraph) as i64 >= *limit,
            condition => {
                let check = Command::Check(condition.span(), vec![Fact::Fact(condition.clone())]);
                egraph.run_program(vec![check]).is_ok()
            }
        });
        self.0.store(is_due, Ordering::SeqCst);
        Ok(Vec::new())
    }
}

impl Primitive for Stop {
    fn name(&self) -> &str {
        IS_DUE
    }

    fn get_type_constraints(&self, span: &Span) -> Box<dyn TypeConstraint> {
        SimpleTypeConstraint::new(IS_DUE, vec![UnitSort.to_arcsort()], span.clone()).into_box()
    }
}

impl ReadPrim for Stop {
    fn apply<'a, 'db>(&self, state: ReadState<'a, 'db>, _: &[Value]) -> Option<Value> {
        let is_due = self.0.load(Ordering::SeqCst);
        is_due.then(|| state.base_values().get(()))
    }
}

/// The rows of the constructors. Relations, functions and globals do not count.
fn node_count(egraph: &mut EGraph) -> usize {
    let tables = egraph.functions_iter().filter(|(_, table)| {
        let is_constructor = table.func_type().subtype == FunctionSubtype::Constructor;
        is_constructor && !table.is_let_binding() && !table.is_hidden()
    });
    let sizes =
        tables.map(|(name, table)| (table.func_type().output.clone(), egraph.get_size(name)));
    let mut sizes: Vec<_> = sizes.collect();
    sizes.retain(|(sort, _)| egraph.type_info().is_sort_unionable(sort));
    sizes.iter().map(|(_, size)| size).sum()
}
