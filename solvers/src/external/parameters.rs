//! The table of parameters, which the scripts read too.

use eboost_formats::Solver;

pub(super) const TABLE: &str = include_str!("parameters.txt");

/// The names and values of the parameters that `solver` needs for a proof, such as a zero gap.
///
/// ```
/// use eboost_formats::Solver;
///
/// assert!(eboost_solvers::proof_parameters(Solver::Gurobi).contains(&("MIPGap", "0")));
/// ```
pub fn proof_parameters(solver: Solver) -> Vec<(&'static str, &'static str)> {
    let parameter = |line: &'static str| match Vec::from_iter(line.split_whitespace())[..] {
        [owner, "always", name, value] if owner == solver.name() => Some((name, value)),
        _ => None,
    };
    TABLE.lines().filter_map(parameter).collect()
}
