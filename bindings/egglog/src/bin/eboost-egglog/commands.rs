//! Takes over the commands that extract or make a scheduler, and reads their arguments.

use std::fs::File;
use std::io::Write;
use std::sync::Arc;

use egglog::ast::{Command, Expr, Literal, ParseError};
use egglog::prelude::Span;
use egglog::sort::S;
use egglog::util::SymbolGen;
use egglog::{CommandMacro, CommandOutput, EGraph, Error, TypeInfo, UserDefinedCommand, Value};

use crate::extractor::{Extractor, Root};
use crate::terminal;
use crate::{layout, node_limit};

type Outcome = Result<Vec<CommandOutput>, Error>;
type Handler = fn(&mut Call, &[Expr]) -> Outcome;

const COMMANDS: [(&str, Handler); 6] = [
    ("extract", extract),
    ("multi-extract", multi_extract),
    ("keep-best", keep_best),
    ("output", output),
    ("let-scheduler", |call, args| {
        node_limit::let_scheduler(call.egraph, args)
    }),
    ("run-schedule", |call, args| {
        node_limit::run_schedule(call.egraph, args)
    }),
];

pub fn install(egraph: &mut EGraph, extractor: &Arc<Extractor>) -> Result<(), Error> {
    let rename = Arc::new(Rename(extractor.clone()));
    egraph.command_macros_mut().register(rename);
    for (name, handler) in COMMANDS {
        let extractor = extractor.clone();
        egraph.add_command(own_name(name), Arc::new(Own { extractor, handler }))?;
    }
    node_limit::install(egraph)
}

/// A command cannot be replaced, so it is renamed to this, which no program can spell.
fn own_name(command: &str) -> String {
    format!("eboost {command}")
}

/// egglog passes every command through this, those of an `include` or a schedule too.
struct Rename(Arc<Extractor>);

impl CommandMacro for Rename {
    fn transform(
        &self,
        mut command: Command,
        _: &mut SymbolGen,
        types: &TypeInfo,
    ) -> Result<Vec<Command>, Error> {
        let mut inner = &mut command;
        while let Command::Fail(_, failing) = inner {
            inner = failing;
        }
        match inner {
            Command::Output { span, file, exprs } => {
                let file = Expr::Lit(span.clone(), Literal::String(file.clone()));
                let args = [file].into_iter().chain(exprs.drain(..)).collect();
                *inner = Command::UserDefined(span.clone(), "output".into(), args);
            }
            Command::PrintFunction(span, table, ..)
                if self.0.rules_out_terms() && holds_terms(types, table) =>
            {
                return Err(refuse(
                    span.clone(),
                    "print-function shows every row, so it cannot keep to --exclude-op, --budget \
                     or --max-delay; use extract, or leave those flags out",
                ));
            }
            _ => {}
        }
        if let Command::UserDefined(span, name, args) = inner
            && COMMANDS.iter().any(|(taken, _)| name == taken)
        {
            *name = own_name(name);
            // A command is not told its place, so that goes with a last argument.
            args.push(Expr::Lit(span.clone(), Literal::Unit));
        }
        Ok(vec![command])
    }
}

fn holds_terms(types: &TypeInfo, table: &str) -> bool {
    types.get_func_type(table).is_some_and(|signature| {
        let mut sorts = signature.input.iter().chain([&signature.output]);
        sorts.any(|sort| sort.is_eq_sort() || sort.is_eq_container_sort())
    })
}

struct Own {
    extractor: Arc<Extractor>,
    handler: Handler,
}

impl UserDefinedCommand for Own {
    fn update(&self, egraph: &mut EGraph, args: &[Expr]) -> Outcome {
        let (place, args) = args.split_last().expect("`Rename` adds an argument");
        let mut call = Call {
            egraph,
            extractor: &self.extractor,
            span: place.span(),
        };
        (self.handler)(&mut call, args)
    }
}

/// One run of a command.
struct Call<'a> {
    egraph: &'a mut EGraph,
    extractor: &'a Extractor,
    span: Span,
}

fn extract(call: &mut Call, args: &[Expr]) -> Outcome {
    let (root, count) = match without_extractor(args)? {
        [expr] => (call.egraph.eval_expr(expr)?, 0),
        [expr, count] => (call.egraph.eval_expr(expr)?, call.count(count)?),
        _ => return Err(call.usage("(extract EXPR [COUNT] [:extractor greedy-dag])")),
    };
    call.answer(match count {
        0 => call.extractor.best(call.egraph, root),
        _ => (call.extractor.variants(call.egraph, &[root], count))
            .map(|(lets, lists)| lets + &layout::list(&lists[0])),
    })
}

fn multi_extract(call: &mut Call, args: &[Expr]) -> Outcome {
    const FORM: &str = "(multi-extract COUNT [:dag] EXPR... [:extractor greedy-dag])";
    let (count, is_dag, exprs) = match without_extractor(args)? {
        [count, Expr::Var(_, option), exprs @ ..] if option == ":dag" => (count, true, exprs),
        [count, exprs @ ..] => (count, false, exprs),
        [] => return Err(call.usage(FORM)),
    };
    let count = call.count(count)?;
    if count == 0 || exprs.is_empty() {
        return Err(call.usage(&format!("{FORM}, with a positive count")));
    }
    let roots = exprs.iter().map(|expr| call.egraph.eval_expr(expr));
    let roots: Vec<Root> = roots.collect::<Result<_, _>>()?;
    call.answer(match is_dag {
        true => call.extractor.dag(call.egraph, &roots, count),
        false => (call.extractor.variants(call.egraph, &roots, count))
            .map(|(lets, lists)| lets + &layout::lists(&lists)),
    })
}

fn keep_best(call: &mut Call, args: &[Expr]) -> Outcome {
    let mut tables = Vec::new();
    for name in without_extractor(args)? {
        let name = call.value(name, "String")?;
        tables.push(call.egraph.value_to_base::<S>(name).0);
    }
    if tables.is_empty() {
        return Err(call.usage(r#"(keep-best "TABLE"... [:extractor greedy-dag])"#));
    }
    let kept = call.extractor.keep_best(call.egraph, &tables);
    kept.map(|()| Vec::new())
        .map_err(|error| call.locate(error))
}

/// Appends a term for each expression to a file.
fn output(call: &mut Call, args: &[Expr]) -> Outcome {
    let [Expr::Lit(_, Literal::String(file)), exprs @ ..] = args else {
        return Err(call.usage(r#"(output "FILE" EXPR...)"#));
    };
    let mut text = String::new();
    for expr in exprs {
        let root = call.egraph.eval_expr(expr)?;
        let term = call.extractor.term_for_file(call.egraph, root);
        text += &term.map_err(|error| call.locate(error))?;
    }
    let path = call.egraph.fact_directory.clone().unwrap_or_default();
    let path = path.join(file);
    let file = File::options().append(true).create(true).open(&path);
    file.and_then(|mut file| file.write_all(text.as_bytes()))
        .map_err(|cause| Error::IoError(path, cause, call.span.clone()))?;
    Ok(Vec::new())
}

/// `:extractor greedy-dag` asks for the DAG cost, which is the default here.
fn without_extractor(args: &[Expr]) -> Result<&[Expr], Error> {
    match args {
        [rest @ .., Expr::Var(_, option), name] if option == ":extractor" => match name {
            Expr::Var(_, name) if name == "greedy-dag" => Ok(rest),
            _ => Err(refuse(
                name.span(),
                "unknown extractor; give greedy-dag, or leave :extractor out",
            )),
        },
        _ => Ok(args),
    }
}

pub fn refuse(span: Span, message: &str) -> Error {
    Error::ParseError(ParseError(span, message.into()))
}

impl Call<'_> {
    fn value(&mut self, expr: &Expr, wanted: &str) -> Result<Value, Error> {
        match self.egraph.eval_expr(expr)? {
            (sort, value) if sort.name() == wanted => Ok(value),
            (sort, _) => Err(refuse(
                expr.span(),
                &format!(
                    "this expression has the sort {}; give one of the sort {wanted}",
                    sort.name()
                ),
            )),
        }
    }

    fn count(&mut self, expr: &Expr) -> Result<usize, Error> {
        let count = self.value(expr, "i64")?;
        usize::try_from(self.egraph.value_to_base::<i64>(count))
            .map_err(|_| refuse(expr.span(), "cannot extract a negative number of variants"))
    }

    fn usage(&self, form: &str) -> Error {
        refuse(self.span.clone(), &format!("write {form}"))
    }

    fn answer(&self, text: anyhow::Result<String>) -> Outcome {
        let text = text.map_err(|error| self.locate(error))?;
        Ok(vec![CommandOutput::UserDefined(Arc::new(text))])
    }

    /// egglog's own errors have their place already.
    fn locate(&self, error: anyhow::Error) -> Error {
        let text = terminal::explain(&error);
        match error.downcast() {
            Ok(eboost_egglog::Error::Egglog(error)) => *error,
            _ => Error::BackendError(format!("{}\n{text}", self.span)),
        }
    }
}
