//! These need ABC, as `berkeley-abc`, and fail without it.

mod delay;

use egg::Language;

use crate::AREA_SCRIPT;
use crate::abc::Abc;
use crate::circuit::Circuit;
use crate::compare::Comparison;
use crate::factor::{read_once, shannon};
use crate::flow::{Extraction, optimize};
use crate::library::Library;
use crate::logic::{Formula, Logic};
use crate::rewrites::{restructuring, simplifying};
use crate::truth::{Cube, VARIABLES, evaluate, negate_if, sum_of_products};

const ADDER: &str = include_str!("adder4.eqn");
const CMOS: &str = include_str!("cmos.genlib");

/// The area of the extracted cells, once ABC has proved both written forms equivalent.
fn proved_area(equations: &str, genlib: &str, extraction: Extraction) -> f64 {
    let library = Library::parse(genlib).unwrap();
    let circuit = Circuit::parse(equations).unwrap();
    let circuit = &optimize(&circuit, &library, extraction, 2).unwrap()[1];
    let abc = Abc::new("berkeley-abc", genlib, equations).unwrap();
    abc.map(&circuit.equations(&library), AREA_SCRIPT).unwrap();
    abc.measure(&circuit.netlist(&library)).unwrap().area
}

#[test]
fn eboost_gives_an_equivalent_and_smaller_adder() {
    let dag = proved_area(ADDER, CMOS, Extraction::Dag);
    let tree = proved_area(ADDER, CMOS, Extraction::Tree);
    assert!(dag < tree, "{dag} is not below {tree}");
}

#[test]
fn each_flow_reports_its_best_round() {
    let library = Library::parse(CMOS).unwrap();
    let circuit = Circuit::parse(ADDER).unwrap();
    let comparison = Comparison {
        abc: Abc::new("berkeley-abc", CMOS, ADDER).unwrap(),
        library: &library,
        equations: ADDER,
        circuit: &circuit,
        scripts: &["strash; map -a".into()],
        rounds: 3,
    };
    let (abc, areas) = (&comparison.abc, comparison.areas().unwrap());
    let mapped = |equations: &str| abc.map(equations, "strash; map -a").unwrap().area;
    for (extraction, flow) in [(Extraction::Tree, 1), (Extraction::Dag, 2)] {
        let rounds = optimize(&circuit, &library, extraction, 3).unwrap();
        let each = rounds
            .iter()
            .map(|round| mapped(&round.equations(&library)));
        assert_eq!(areas.flows[flow], [each.fold(f64::INFINITY, f64::min)]);
    }
    assert_eq!(areas.flows[0], [mapped(ADDER)]);
    assert_eq!(areas.flows[2], [mapped(&areas.equations)]);
    assert_eq!(areas.own_cells, abc.measure(&areas.netlist).unwrap().area);
}

#[test]
fn the_equivalence_check_refuses_a_wrong_circuit() {
    let abc = Abc::new("berkeley-abc", CMOS, ADDER).unwrap();
    abc.map(ADDER, AREA_SCRIPT).unwrap();
    let wrong = ADDER.replace("s2 + s3", "s2 + !s3");
    let error = abc.map(&wrong, AREA_SCRIPT).err().unwrap().to_string();
    assert!(error.contains("NOT EQUIVALENT"), "{error}");
}

#[test]
fn outputs_may_be_constants_inputs_or_each_other() {
    let equations = "INORDER = n1 b unused; OUTORDER = n2 low high also wire twin b;
        twin = n2; n2 = !(n1 * b); low = b * !b; high = 1; also = n1 + !n1; wire = n1;";
    // One NAND, and a buffer each for the wire and the twin.
    assert_eq!(proved_area(equations, CMOS, Extraction::Dag), 12.0);
}

#[test]
fn a_cell_too_wide_for_a_truth_table_is_matched() {
    let sum = "!(A*B*C + D*!E*F + G*H)";
    let genlib = format!("{CMOS}GATE wide 3 Y={sum}; PIN * UNKNOWN 1 999 1 0 1 0\n");
    let equations = "INORDER = a b c d e f g h; OUTORDER = y;
        y = (!a + !b) * (c + !d + !e) * !(f * g * h);";
    assert_eq!(proved_area(equations, &genlib, Extraction::Dag), 3.0);
}

#[test]
fn every_rewrite_is_a_boolean_identity() {
    let function = |pattern: &egg::PatternAst<Logic>| {
        let nodes = pattern.iter().map(|node| match node {
            egg::ENodeOrVar::ENode(node) => node.clone(),
            variable => Logic::Input("?a?b?c?d?s".find(&variable.to_string()).unwrap() / 2),
        });
        evaluate(&nodes.collect::<Vec<_>>(), &VARIABLES)
    };
    for rule in simplifying().iter().chain(&restructuring()) {
        let left = function(rule.searcher.get_pattern_ast().unwrap());
        let right = function(rule.applier.get_pattern_ast().unwrap());
        assert_eq!(left, right, "{}", rule.name);
    }
}

#[test]
fn a_cell_keeps_its_function_when_it_is_factored() {
    let [a, b, c, ..] = VARIABLES;
    for rows in 0..=u8::MAX {
        let truth = u64::from_le_bytes([rows; 8]);
        let mut formula = egg::RecExpr::default();
        shannon(truth, &mut formula);
        assert_eq!(evaluate(&formula, &VARIABLES), truth);
        if let Some(factored) = read_once(&formula, 3) {
            assert_eq!(evaluate(&factored, &VARIABLES), truth);
        }
    }
    let factored = read_once(&Formula::parse("a*b + a*c").unwrap().nodes, 3).unwrap();
    assert_eq!(evaluate(&factored, &VARIABLES), a & (b | c));
}

#[test]
fn a_sum_of_products_has_its_function_and_no_spare_cube() {
    let product = |cube: &Cube| {
        let literals = cube
            .iter()
            .map(|&(v, negated)| negate_if(VARIABLES[v], negated));
        literals.fold(!0, |product, literal| product & literal)
    };
    let sum = |cubes: &[Cube]| cubes.iter().fold(0, |sum, cube| sum | product(cube));
    let mut random = fastrand::Rng::with_seed(0);
    let narrow = (0..=u8::MAX).map(|rows| u64::from_le_bytes([rows; 8]));
    for truth in narrow.chain((0..200).map(|_| random.u64(..))) {
        let cubes = sum_of_products(truth);
        assert_eq!(sum(&cubes), truth);
        for spare in 0..cubes.len() {
            assert_ne!(sum(&cubes[..spare]) | sum(&cubes[spare + 1..]), truth);
        }
    }
}

#[test]
fn formulas_bind_as_usual() {
    let [a, b, c, ..] = VARIABLES;
    for (text, truth) in [
        ("a + b * !c", a | b & !c),
        ("!(a | b)&c", !(a | b) & c),
        ("(a * b)' ^ c", !(a & b) ^ c),
        ("!!a * 1 + CONST0", a),
    ] {
        let formula = Formula::parse(text).unwrap();
        assert_eq!(evaluate(&formula.nodes, &VARIABLES), truth, "{text}");
    }
}

#[test]
fn a_deep_circuit_is_read_without_recursion() {
    let chain: String = (0..50_000)
        .map(|i| format!("x{i} = !x{};", i + 1))
        .collect();
    let circuit = Circuit::parse(&format!("INORDER = x50000; OUTORDER = x0; {chain}")).unwrap();
    let gates = circuit.gates.iter().filter(|gate| !gate.is_leaf());
    assert_eq!(gates.count(), 50_001);
}

#[test]
fn a_bad_circuit_is_refused_with_its_line() {
    for (equations, message) in [
        ("y = a *;", "line 3: an operand is missing"),
        ("y = (a;", "line 3: a `(` has no `)`"),
        ("y = a);", "line 3: a `)` has no `(`"),
        ("y = a\nz = a;", "line 3: an operator or a `;` is missing"),
        ("y = a", "line 3: expected"),
        (
            "y = a;\n\ny = a;",
            "line 5: \"y\" is already defined on line 3",
        ),
        ("y = z; z = !y;", "depends on itself"),
        ("y = b;", "\"b\" is used"),
        ("y = a; a = 1;", "the input \"a\""),
    ] {
        let text = format!("INORDER = a; # ;\nOUTORDER = y;\n{equations}");
        let error = format!("{:#}", Circuit::parse(&text).err().unwrap());
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_bad_library_is_refused() {
    for (from, to, message) in [
        ("Y=!A;", "Y=A;", "an inverter"),
        ("nand2     4", "nand2 NaN", "gate \"nand2\": the area"),
        ("Y=CONST0;", "", "gate \"zero\": expected"),
        ("Y=!A;", "Y=!A; #", "gate \"inv\": expected `PIN A PHASE"),
        ("PIN A", "PIN Z", "gate \"buf\": expected `PIN A PHASE"),
        (
            "999 2 0 2 0",
            "999 2",
            "gate \"buf\": expected `PIN A PHASE",
        ),
        (
            "999 2 0 2",
            "999 2 0 -2",
            "gate \"buf\": the delays of pin \"A\"",
        ),
        (
            "999 2 0 2",
            "999 slow 0 2",
            "gate \"buf\": the delays of pin \"A\"",
        ),
    ] {
        let error = Library::parse(&CMOS.replace(from, to)).err().unwrap();
        assert!(format!("{error:#}").contains(message), "{error:#}");
    }
}
