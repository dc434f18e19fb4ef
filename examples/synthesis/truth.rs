//! Truth tables of up to six variables. A table repeats over the variables that it ignores.

use crate::logic::Logic;

pub type Truth = u64;

pub const VARIABLES: [Truth; 6] = [
    0xAAAA_AAAA_AAAA_AAAA,
    0xCCCC_CCCC_CCCC_CCCC,
    0xF0F0_F0F0_F0F0_F0F0,
    0xFF00_FF00_FF00_FF00,
    0xFFFF_0000_FFFF_0000,
    0xFFFF_FFFF_0000_0000,
];

pub fn negate_if(truth: Truth, negate: bool) -> Truth {
    if negate { !truth } else { truth }
}

/// The function with one variable fixed.
pub fn cofactor(truth: Truth, variable: usize, value: bool) -> Truth {
    let half = truth & negate_if(VARIABLES[variable], !value);
    let shift = 1 << variable;
    half | if value { half >> shift } else { half << shift }
}

pub fn depends_on(truth: Truth, variable: usize) -> bool {
    cofactor(truth, variable, false) != cofactor(truth, variable, true)
}

/// Renames the variable `from` to `to`, on which the function must not depend.
pub fn rename(truth: Truth, from: usize, to: usize) -> Truth {
    (cofactor(truth, from, true) & VARIABLES[to]) | (cofactor(truth, from, false) & !VARIABLES[to])
}

/// The function of a formula of ANDs and NOTs, given those of its inputs.
pub fn evaluate(formula: &[Logic], inputs: &[Truth]) -> Truth {
    let mut values: Vec<Truth> = Vec::with_capacity(formula.len());
    for node in formula {
        values.push(match *node {
            Logic::And([a, b]) => values[usize::from(a)] & values[usize::from(b)],
            Logic::Not(a) => !values[usize::from(a)],
            Logic::Const(value) => negate_if(0, value),
            Logic::Input(index) => inputs[index],
            Logic::Cell(..) | Logic::Outputs(_) => unreachable!("a formula has no {node}"),
        });
    }
    values[formula.len() - 1]
}

/// One word of the table of a variable, in a table of more than six variables.
pub fn variable_word(variable: usize, word: usize) -> Truth {
    match variable.checked_sub(VARIABLES.len()) {
        None => VARIABLES[variable],
        Some(high) => negate_if(0, word >> high & 1 == 1),
    }
}
