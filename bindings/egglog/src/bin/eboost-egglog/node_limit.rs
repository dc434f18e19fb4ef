//! `(back-off :node-limit N)`, which egglog-experimental 3.0 ignores.
//!
//! Later versions run no step with such a scheduler once the constructors have N rows. Here each
//! of its steps gets an `:until` that says the same.

use egglog::ast::{Expr, FunctionSubtype, Literal};
use egglog::prelude::Span;
use egglog::{CommandOutput, EGraph, Error};
use hashbrown::HashMap;

/// The limit of each scheduler in scope that has one.
#[derive(Clone, Default)]
struct Limits(HashMap<String, i64>);

type Warn<'a> = &'a dyn Fn(&str);

/// The top-level command, whose scheduler lasts as long as the e-graph's state does.
pub fn let_scheduler(
    egraph: &mut EGraph,
    args: &[Expr],
    warn: Warn,
) -> Result<Vec<CommandOutput>, Error> {
    let outputs = egraph.run_user_defined_command("let-scheduler", args)?;
    egraph
        .extension_state_or_default::<Limits>()
        .bind(args, warn);
    Ok(outputs)
}

pub fn run_schedule(
    egraph: &mut EGraph,
    args: &[Expr],
    warn: Warn,
) -> Result<Vec<CommandOutput>, Error> {
    let limits = egraph.extension_state::<Limits>().cloned();
    let mut steps = args.to_vec();
    limit_steps(egraph, &mut steps, limits.unwrap_or_default(), warn);
    egraph.run_user_defined_command("run-schedule", &steps)
}

fn limit_steps(egraph: &mut EGraph, steps: &mut [Expr], mut limits: Limits, warn: Warn) {
    for step in steps {
        let Expr::Call(span, head, args) = step else {
            continue;
        };
        match (head.as_str(), &args[..]) {
            ("let-scheduler", _) => limits.bind(args, warn),
            ("seq" | "saturate" | "repeat", _) => limit_steps(egraph, args, limits.clone(), warn),
            ("run-with", [Expr::Var(_, name), rest @ ..]) if limits.0.contains_key(name) => {
                let limit = limits.0[name];
                if rest
                    .iter()
                    .any(|arg| matches!(arg, Expr::Var(_, tag) if tag == ":until"))
                {
                    warn(&format!(
                        "{span}\n:node-limit is ignored in a step that has its own :until"
                    ));
                } else {
                    args.push(Expr::Var(span.clone(), ":until".into()));
                    args.push(is_reached(egraph, limit, span));
                }
            }
            _ => {}
        }
    }
}

impl Limits {
    /// `args` are those of `let-scheduler`. What is malformed is left for egglog to refuse.
    fn bind(&mut self, args: &[Expr], warn: Warn) {
        let [Expr::Var(_, name), Expr::Call(span, _, options)] = args else {
            return;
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
                    warn(&format!(
                        "{span}\n{tag} {value} is ignored; a scheduler takes :match-limit, \
                         :ban-length and :node-limit, each with a number of at least 0"
                    ));
                }
                _ => {}
            }
        }
    }
}

/// `(<= limit (get-size! "Constructor" ...))`. Relations, functions and globals do not count.
fn is_reached(egraph: &mut EGraph, limit: i64, span: &Span) -> Expr {
    let tables = egraph.functions_iter();
    let tables = tables.filter(|(_, table)| !table.is_let_binding() && !table.is_hidden());
    let tables =
        Vec::from_iter(tables.map(|(name, table)| (name.clone(), table.func_type().clone())));
    let literal = |literal| Expr::Lit(span.clone(), literal);
    // No table has this name. Without any name, `get-size!` would count all tables.
    let mut names = vec![literal(Literal::String(String::new()))];
    for (name, signature) in tables {
        if signature.subtype == FunctionSubtype::Constructor
            && egraph.type_info().is_sort_unionable(&signature.output)
        {
            names.push(literal(Literal::String(name)));
        }
    }
    let size = Expr::Call(span.clone(), "get-size!".into(), names);
    Expr::Call(
        span.clone(),
        "<=".into(),
        vec![literal(Literal::Int(limit)), size],
    )
}
