//! Each solver's command, as one line for a shell. It ends with a solution that holds the solver's
//! bound, so that `decode` can prove the optimum.

use std::path::Path;

use eboost::{ModelFormat, Solver};
use eboost_solvers::proof_parameters;

use super::names::is_gzipped;
use super::shell::{argument, line, quoted};

/// Before version 1.16, HiGHS gives its bound only in its log.
const BOUND_OF_HIGHS: &str = "s/^ *Dual bound */# eboost bound = /p";

/// CBC gives no bound at a proof, and can call its start optimal when a time limit cuts an LP short.
const BOUND_OF_CBC: &str = "/^seconds was/{limit=$NF} /Optimal solution found$/{done=1} \
    /^Objective value/{value=$3} \
    /^Total time/&&done&&(!limit||$NF<limit){print \"# eboost bound =\",value}";

/// The files of one run.
pub struct Job<'a> {
    pub format: ModelFormat,
    pub model: &'a Path,
    pub start: Option<&'a Path>,
    pub solution: &'a Path,
}

impl Job<'_> {
    /// `None` if a path cannot be shown, or cannot be given to that solver.
    pub fn command(&self, solver: Solver) -> Option<String> {
        // These two take commands of their own, whose quotes have no common escape.
        let has_commands = matches!(solver, Solver::Cplex | Solver::Scip);
        let is_awkward =
            |letter: char| letter.is_control() || (has_commands && "\"\\".contains(letter));
        for path in [self.model].into_iter().chain(self.start) {
            path.to_str().filter(|text| !text.contains(is_awkward))?;
        }
        let parameters = proof_parameters(solver);
        Some(match solver {
            Solver::Gurobi => self.gurobi(&parameters),
            Solver::Cplex => self.cplex(&parameters),
            Solver::CpSat => self.cpsat(&parameters),
            Solver::Highs => self.highs(&parameters),
            Solver::Cbc => self.cbc(&parameters),
            _ => self.scip(&parameters),
        })
    }

    fn gurobi(&self, parameters: &[(&str, &str)]) -> String {
        let solution = argument(self.solution);
        let mut words = Vec::from_iter(assignments(parameters, "="));
        words.extend((self.start).map(|start| format!("InputFile={}", argument(start))));
        // Only the JSON holds the bound. `decode` looks for it beside the solution.
        words.extend(["", ".json"].map(|ending| format!("ResultFile={solution}{ending}")));
        words.push(argument(self.model));
        line("gurobi_cl", words)
    }

    fn cplex(&self, parameters: &[(&str, &str)]) -> String {
        let mut words = vec!["-c".to_owned()];
        words.extend(self.commands(parameters, '.'));
        // The last word is the answer if CPLEX asks whether to replace an earlier solution.
        words.extend([format!("write {}", inner(self.solution)), "y".to_owned()]);
        line("cplex", words)
    }

    fn scip(&self, parameters: &[(&str, &str)]) -> String {
        let mut commands = self.commands(parameters, '/');
        commands.extend([
            format!("write solution {}", inner(self.solution)),
            "quit".to_owned(),
        ]);
        line(
            "scip",
            commands
                .into_iter()
                .flat_map(|command| ["-c".to_owned(), command]),
        )
    }

    /// CPLEX's or SCIP's commands up to the solve. Each part of a parameter's name is a submenu.
    fn commands(&self, parameters: &[(&str, &str)], separator: char) -> Vec<String> {
        let files = [self.model].into_iter().chain(self.start);
        let reads = files.map(|path| format!("read {}", inner(path)));
        let set =
            |(name, value): &(&str, &str)| format!("set {} {value}", name.replace(separator, " "));
        let commands = reads.chain(parameters.iter().map(set));
        commands.chain(["optimize".to_owned()]).collect()
    }

    fn highs(&self, parameters: &[(&str, &str)]) -> String {
        // The gaps have no flags.
        let options = [r"%s\n".to_owned()]
            .into_iter()
            .chain(assignments(parameters, "="));
        let mut words = vec![argument(self.model), "--options_file=/dev/stdin".to_owned()];
        words.extend((self.start).map(|start| format!("--read_solution_file={}", argument(start))));
        words.push(format!("--solution_file={}", argument(self.solution)));
        let (options, solve) = (line("printf", options), line("highs", words));
        let (log, solution) = self.log_and_solution();
        let bound = quoted(BOUND_OF_HIGHS);
        format!("{options} | {solve} | tee {log} && sed -n {bound} {log} >>{solution}")
    }

    fn cbc(&self, parameters: &[(&str, &str)]) -> String {
        let mut words = vec![argument(self.model)];
        if let Some(start) = self.start {
            words.extend(["-mipstart".to_owned(), argument(start)]);
        }
        for (name, value) in parameters {
            words.extend([format!("-{name}"), value.to_string()]);
        }
        words.extend([
            "-solve".to_owned(),
            "-solution".to_owned(),
            argument(self.solution),
        ]);
        let (solve, bound) = (line("cbc", words), quoted(BOUND_OF_CBC));
        let (log, solution) = self.log_and_solution();
        // After Ctrl-C, CBC still writes its solution, but its claim of a proof is not taken.
        format!("{solve} | (trap 'exit 1' INT; tee -i {log}) && awk {bound} <{log} >>{solution}")
    }

    fn log_and_solution(&self) -> (String, String) {
        let solution = argument(self.solution);
        (quoted(&format!("{solution}.log")), quoted(&solution))
    }

    /// The OR-Tools package has no program, so this is a script for Python.
    fn cpsat(&self, parameters: &[(&str, &str)]) -> String {
        let statements = match self.format {
            ModelFormat::CpSat => self.cpsat_on_its_own_format(),
            _ => self.cpsat_on_mps(),
        };
        let script = format!("import sys; {}", statements.join("; "));
        let parameters = Vec::from_iter(assignments(parameters, ":")).join(" ");
        let files = [self.model, self.solution].into_iter().chain(self.start);
        let words = ["-c".to_owned(), script, parameters].into_iter();
        let python = std::env::var("EBOOST_PYTHON")
            .ok()
            .filter(|name| !name.is_empty());
        line(
            python.as_deref().unwrap_or("python3"),
            words.chain(files.map(argument)),
        )
    }

    fn cpsat_on_its_own_format(&self) -> Vec<&'static str> {
        vec![
            "from ortools.sat.python import cp_model",
            "model, solver = cp_model.CpModel(), cp_model.CpSolver()",
            match is_gzipped(self.model) {
                true => r#"import gzip; text = gzip.open(sys.argv[2], "rt").read()"#,
                false => "text = open(sys.argv[2]).read()",
            },
            "assert model.proto.parse_text_format(text)",
            "solver.parameters.parse_text_format(sys.argv[1])",
            "solver.solve(model)",
            r#"open(sys.argv[3], "w").write(str(solver.response_proto))"#,
        ]
    }

    fn cpsat_on_mps(&self) -> Vec<&'static str> {
        let mut statements = vec![
            "from ortools.linear_solver.python import model_builder",
            r#"model, solver = model_builder.Model(), model_builder.Solver("sat")"#,
            "assert model.import_from_mps_file(sys.argv[2])",
            "columns = list(model.get_variables())",
        ];
        if self.start.is_some() {
            statements.extend([
                "start = dict(map(str.split, open(sys.argv[4])))",
                "[model.add_hint(c, float(start[c.name])) for c in columns]",
            ]);
        }
        statements.extend([
            "solver.set_solver_specific_parameters(sys.argv[1])",
            "solver.solve(model)",
            r#"lines = [f"{c.name} {solver.value(c)}\n" for c in columns]"#,
            r##"lines += [f"# eboost bound = {solver.best_objective_bound}\n"]"##,
            r#"open(sys.argv[3], "w").writelines(lines)"#,
        ]);
        statements
    }
}

fn assignments(parameters: &[(&str, &str)], sign: &str) -> impl Iterator<Item = String> {
    (parameters.iter()).map(move |(name, value)| format!("{name}{sign}{value}"))
}

/// A path inside one of CPLEX's or SCIP's own commands.
fn inner(path: &Path) -> String {
    match argument(path) {
        path if path.contains([' ', '\'']) => format!("\"{path}\""),
        path => path,
    }
}
