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

/// An AND of variables, each of which may be complemented.
pub type Cube = Vec<(usize, bool)>;

/// An irredundant sum of products, by the method of Minato and Morreale.
pub fn sum_of_products(truth: Truth) -> Vec<Cube> {
    let mut cubes = Vec::new();
    cover(truth, truth, &mut cubes);
    cubes
}

/// Adds cubes that cover all rows of `lower` and only rows of `upper`, and returns their sum.
fn cover(lower: Truth, upper: Truth, cubes: &mut Vec<Cube>) -> Truth {
    if lower == 0 {
        return 0;
    }
    if upper == Truth::MAX {
        cubes.push(Cube::new());
        return upper;
    }
    let variable = (0..VARIABLES.len())
        .find(|&variable| depends_on(lower, variable) || depends_on(upper, variable))
        .expect("the lower function is not 0, and implies the upper one, which is not 1");
    let halves = |truth| [false, true].map(|value| cofactor(truth, variable, value));
    let uppers = halves(upper);
    let mut sum = 0;
    for (value, half) in [false, true].into_iter().zip(halves(lower)) {
        // Only the rows that the other half forbids need this variable.
        let first = cubes.len();
        let needy = half & !uppers[usize::from(!value)];
        let covered = cover(needy, uppers[usize::from(value)], cubes);
        for cube in &mut cubes[first..] {
            cube.push((variable, !value));
        }
        sum |= covered & negate_if(VARIABLES[variable], !value);
    }
    let [off, on] = halves(lower & !sum);
    sum | cover(off | on, uppers[0] & uppers[1], cubes)
}
