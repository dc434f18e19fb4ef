//! Synthesis under a limit on delay, with ABC as the judge.

use std::fs;

use clap::Parser;
use eboost::MaxDelay::{self, AtMost, Min};
use eboost::Settings;

use super::CMOS;
use crate::abc::Abc;
use crate::choices::{Choices, loaded_cells};
use crate::circuit::Circuit;
use crate::flow::optimize_within;
use crate::library::Library;
use crate::saturate::saturate;
use crate::{Args, run};

const NAND: &str = "INORDER = a b; OUTORDER = y; y = !(a * b);";
const OR4: &str = "INORDER = a b c d; OUTORDER = y; y = a + b + c + d;";
const FULL_ADDER: &str = "INORDER = a b c; OUTORDER = sum carry; carry = a*b + a*c + b*c;
    sum = a*!b*!c + !a*b*!c + !a*!b*c + a*b*c;";

/// The area and delay of the netlist. ABC must prove it, and measure what eboost says.
fn proved(equations: &str, genlib: &str, limit: MaxDelay, rounds: u64) -> (f64, f64) {
    let library = Library::parse(genlib).unwrap();
    let circuit = Circuit::parse(equations).unwrap();
    let timed = optimize_within(&circuit, &library, limit, rounds).unwrap();
    let abc = Abc::new("berkeley-abc", genlib, equations).unwrap();
    let measured = abc.measure(&timed.circuit.netlist(&library)).unwrap();
    assert_eq!((measured.area, measured.delay), (timed.area, timed.delay));
    (measured.area, measured.delay)
}

/// The outcome of the command, its report, and the netlist that it wrote.
fn command(equations: &str, flags: &[&str]) -> (anyhow::Result<()>, String, Option<String>) {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name).display().to_string();
    let (circuit, library, output) = (path("c.eqn"), path("c.genlib"), path(""));
    fs::write(&circuit, equations).unwrap();
    fs::write(&library, CMOS).unwrap();
    let words = [
        "synthesis",
        &circuit,
        "-l",
        &library,
        "-o",
        &output,
        "--rounds=1",
    ];
    let mut report = Vec::new();
    let outcome = run(&Args::parse_from(words.iter().chain(flags)), &mut report);
    let report = String::from_utf8(report).unwrap().replace(' ', "");
    (
        outcome,
        report,
        fs::read_to_string(path("c.eboost.blif")).ok(),
    )
}

#[test]
fn a_tighter_limit_is_met_and_costs_area() {
    let (least_area, slow) = proved(FULL_ADDER, CMOS, AtMost(100.0), 1);
    let (most_area, fast) = proved(FULL_ADDER, CMOS, Min, 1);
    assert!(fast < slow && least_area < most_area);
    let limit = fast.midpoint(slow);
    let (area, delay) = proved(FULL_ADDER, CMOS, AtMost(limit), 1);
    assert!(delay <= limit, "{delay} is above {limit}");
    assert!((least_area..=most_area).contains(&area), "{area}");
}

#[test]
fn a_resumed_round_starts_from_the_whole_of_the_last_circuit() {
    let library = Library::parse(CMOS).unwrap();
    // The last two outputs need a buffer or a copy of a cell.
    let equations = FULL_ADDER.replace("sum carry;", "sum carry x y; x = a; y = sum;");
    let circuit = Circuit::parse(&equations).unwrap();
    let last = optimize_within(&circuit, &library, Min, 1).unwrap();

    let saturated = saturate(&last.circuit, &library, true);
    let choices = Choices::new(&saturated, &last.circuit, &library);
    let graph = choices.graph(&library).unwrap();
    let mut settings = Settings::default();
    settings.greedy = true;
    settings.max_delay = Some(AtMost(last.delay));
    settings.starts = vec![choices.start(&graph, &loaded_cells(&saturated, &library))];
    let resumed = eboost::extract(graph.egraph(), &settings).unwrap();
    assert_eq!(resumed.warnings, []);
    assert!(resumed.cost <= last.area, "{}", resumed.cost);
}

#[test]
fn the_late_signal_takes_the_fast_pin() {
    // An inverter and then pin A of the NAND, whichever input is inverted.
    for formula in ["!(!a * b)", "!(a * !b)"] {
        let equations = format!("INORDER = a b; OUTORDER = y; y = {formula};");
        assert_eq!(proved(&equations, CMOS, Min, 1), (6.0, 2.2));
    }
}

#[test]
fn a_larger_cell_is_taken_only_for_its_speed() {
    let genlib = format!("{CMOS}GATE quick 9 Y=!(A*B); PIN * INV 1 999 0.5 0 0.5 0\n");
    assert_eq!(proved(NAND, &genlib, AtMost(1.4), 1), (4.0, 1.4));
    assert_eq!(proved(NAND, &genlib, AtMost(1.39), 1), (9.0, 0.5));
}

#[test]
fn a_pin_has_the_worse_of_rise_and_fall_whatever_the_load() {
    // The pins are not in the formula's order.
    let pins = "PIN B UNKNOWN 1 999 0.2 9 0.3 9 PIN A UNKNOWN 1 999 0.1 9 0 9";
    let genlib = format!("{CMOS}GATE lopsided 1 Y=A*!B; {pins}\n");
    let equations = "INORDER = a b c; OUTORDER = y; y = a * !b * !c;";
    assert_eq!(proved(equations, &genlib, Min, 1), (2.0, 0.4));
}

#[test]
fn a_second_output_of_a_signal_takes_a_buffer_or_a_copy() {
    let equations = "INORDER = a b c; OUTORDER = y twin; y = !(a * b * c); twin = y;";
    assert_eq!(proved(equations, CMOS, AtMost(3.9), 2), (10.0, 3.9));
    assert_eq!(proved(equations, CMOS, AtMost(3.8), 2), (12.0, 1.9));
}

#[test]
fn outputs_may_be_constants_or_inputs() {
    let constants = "INORDER = a; OUTORDER = a low high also; low = a * !a; high = 1; also = 1;";
    assert_eq!(proved(constants, CMOS, AtMost(0.0), 2), (0.0, 0.0));
    let wire = "INORDER = a; OUTORDER = wire a; wire = a;";
    assert_eq!(proved(wire, CMOS, Min, 2), (4.0, 2.0));
}

/// `y` is a chain of gates on `count` inputs, which takes its operators from `operators` in turn.
fn chain(count: usize, operators: &[&str]) -> String {
    let names = Vec::from_iter((0..count).map(|index| format!("x{index}")));
    let links = names[1..].iter().zip(operators.iter().cycle());
    let formula = links.fold(names[0].clone(), |left, (name, op)| {
        format!("({left} {op} {name})")
    });
    format!(
        "INORDER = {}; OUTORDER = y; y = {formula};",
        names.join(" ")
    )
}

#[test]
fn one_round_balances_a_chain() {
    // Each chain has 15 gates, and no cell covers one in less than 0.7.
    for operators in [&["*"][..], &["*", "+"]] {
        let (_, delay) = proved(&chain(16, operators), CMOS, Min, 1);
        assert!(delay < 9.0, "{operators:?} takes {delay}");
    }
}

#[test]
fn later_rounds_meet_a_limit_that_the_first_cannot() {
    let (chain, limit) = (chain(32, &["*"]), 9.0);
    assert!(proved(&chain, CMOS, AtMost(limit), 1).1 > limit);
    assert!(proved(&chain, CMOS, AtMost(limit), 2).1 <= limit);
}

#[test]
fn the_command_reports_both_netlists_at_each_kind_of_limit() {
    for (limit, shown) in [("abc", "1.40"), ("min", "1.40"), ("3", "3.00")] {
        let (outcome, report, netlist) = command(NAND, &["--max-delay", limit]);
        outcome.unwrap();
        let row = format!("|c|{shown}|1.40|1.40|4.00|4.00|0.0%|");
        assert!(report.contains(&row), "{report}");
        assert!(netlist.unwrap().contains(".gate nand2"));
    }
}

#[test]
fn a_script_gets_the_limit_only_where_it_asks() {
    let scripts = ["--script=strash; map {D}", "--script=strash; map"];
    let (outcome, report, _) = command(OR4, &[scripts[0], scripts[1], "--max-delay=50"]);
    outcome.unwrap();
    let rows = report.lines().filter(|line| line.starts_with("|c|"));
    let abc_delay = |row: &str| row.split('|').nth(3).unwrap().parse().unwrap();
    let delays: Vec<f64> = rows.map(abc_delay).collect();
    assert!(delays[0] > delays[1], "{report}");
}

#[test]
fn the_first_script_sets_the_limit_for_all() {
    let scripts = ["--script=strash; map -a", "--script=strash; map"];
    let (outcome, report, _) = command(OR4, &[scripts[0], scripts[1], "--max-delay=abc"]);
    outcome.unwrap();
    assert!(report.contains("|c|3.80|3.80|"), "{report}");
    assert!(report.contains("|c|3.80|3.70|"), "{report}");
}

#[test]
fn a_limit_out_of_reach_fails_and_writes_no_netlist() {
    let (outcome, report, netlist) = command(NAND, &["--max-delay", "1.3"]);
    let error = outcome.unwrap_err().to_string();
    assert!(error.contains("\"c\" reached 1.4"), "{error}");
    assert!(report.contains("bothlate") && !report.contains('%'));
    assert_eq!(netlist, None);
}

#[test]
fn a_byte_order_mark_is_kept_from_abc() {
    let (outcome, report, _) = command(&format!("\u{feff}{NAND}"), &["--max-delay=abc"]);
    outcome.unwrap();
    assert!(report.contains("|4.00|4.00|"), "{report}");
}

#[test]
fn a_bad_limit_is_refused() {
    for limit in ["-1", "NaN", "inf", "soon", ""] {
        let words = ["synthesis", "c.eqn", "-l", "c.genlib", "--max-delay", limit];
        let error = Args::try_parse_from(words).err().unwrap().to_string();
        assert!(error.contains("give a delay of at least 0"), "{error}");
    }
}
