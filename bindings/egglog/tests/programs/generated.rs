//! Seeded random programs, which mix all that the samples show one at a time.

use std::collections::BTreeSet;

use eboost::{Objective, Settings};
use fastrand::Rng;

use crate::judge::judge;
use crate::util::run;

const PROGRAMS: u64 = 25;
const STEPS: usize = 56;

/// The arguments of the constructors `A`, `B`, `C` and so on.
const SIGNATURES: &[&[&str]] = &[
    &[],
    &[],
    &["i64"],
    &["String", "f64"],
    &["BigRat", "bool"],
    &["Ex"],
    &["Ex"],
    &["Ex", "Ex"],
    &["Ex", "Ex"],
    &["Ex", "Ex", "Ex"],
    &["Terms"],
    &["Members"],
    &["Bag"],
    &["Table"],
    &["Both"],
];
/// Those before this place have no term among their arguments.
const LEAVES: usize = 5;

const SORTS: &str = "
    (sort Ex) (sort Terms (Vec Ex)) (sort Members (Set Ex)) (sort Bag (MultiSet Ex))
    (sort Table (Map i64 Ex)) (sort Both (Pair Ex String))
    (function size (Ex) i64 :merge (min old new))
    (function parts (Ex) Terms :merge old)
    (function twin (Ex) Ex :merge old)
    (relation edge (Ex Ex))
    (constructor Hole (i64) Ex :cost 0 :unextractable)";

const RULES: &str = "
    (rewrite (H a b) (H b a))
    (rewrite (H a a) (F a))
    (rewrite (I a (F b)) (J b a b))
    (rewrite (G (F a)) (I a a) :subsume)
    (rule ((edge a b)) ((union (G a) (I a b))))";

/// No digits: egglog 3.0 numbers its own variables so that it can take a `C11` for a `C1`.
fn name(constructor: usize) -> char {
    char::from(b'A' + constructor as u8)
}

struct Generator {
    random: Rng,
    globals: usize,
}

impl Generator {
    fn term(&mut self, depth: u32) -> String {
        match self.globals > 0 && self.random.u8(..3) == 0 {
            true => format!("$g{}", self.random.usize(..self.globals)),
            false => self.call(depth),
        }
    }

    fn call(&mut self, depth: u32) -> String {
        let constructor = match depth {
            0 => self.random.usize(..LEAVES),
            _ => self.random.usize(LEAVES..SIGNATURES.len()),
        };
        let argument = |sort: &&str| format!(" {}", self.value(sort, depth.saturating_sub(1)));
        let arguments: String = SIGNATURES[constructor].iter().map(argument).collect();
        format!("({}{arguments})", name(constructor))
    }

    fn value(&mut self, sort: &str, depth: u32) -> String {
        let small = self.random.u8(..4);
        match sort {
            "Ex" => self.term(depth),
            "i64" => small.to_string(),
            "f64" => format!("{small}.5"),
            "bool" => (small < 2).to_string(),
            "String" => format!(r#""s \"{small}\"""#),
            "BigRat" => format!("(bigrat (bigint {small}) (bigint 3))"),
            _ => self.container(sort, depth),
        }
    }

    fn container(&mut self, sort: &str, depth: u32) -> String {
        let (small, a, b) = (self.random.u8(..4), self.term(depth), self.term(depth));
        match sort {
            "Terms" if small == 0 => "(vec-empty)".into(),
            "Terms" => format!("(vec-of {a} {b} {a})"),
            "Members" => format!("(set-of {a} {b})"),
            "Bag" => format!("(multiset-of {a} {b} {b})"),
            "Table" => format!("(map-insert (map-insert (map-empty) 0 {a}) {small} {b})"),
            _ => format!(r#"(pair {a} "{small}")"#),
        }
    }

    fn step(&mut self) -> String {
        let (global, small) = (self.random.usize(..self.globals), self.random.u8(..30));
        let depth = self.random.u32(..3);
        let (term, call) = (self.term(2), self.call(depth));
        match self.random.u8(..18) {
            0..=2 => {
                self.globals += 1;
                format!("(let $g{} {term})", self.globals - 1)
            }
            3..=5 => format!("(union $g{global} {term})"),
            6 => format!("(union $g{global} (Hole {small}))"),
            7 => format!("(union $g{global} {call}) (subsume {call})"),
            8 => format!("(union $g{global} {call}) (delete {call})"),
            9 => format!("(union $g{global} {call}) (set-cost {call} {small})"),
            10 => format!("(set (size {term}) {}) (edge {term} {call})", small % 4),
            11 => format!("(set (twin (A)) $g{global}) (set (parts (B)) (vec-of {term}))"),
            12 => "(run 2)".into(),
            13 => format!("(push) (union $g{global} {term}) (extract $g{global}) (pop)"),
            16 => format!("(extract $g{global} {})", 1 + small % 5),
            17 => format!("(multi-extract 99 $g{global} $g{})", self.globals - 1),
            _ => format!("(extract (J $g{global} {term} $g{}))", self.globals - 1),
        }
    }
}

/// Keeps only the steps that egglog can run, since a step may set a cost twice or leave no term.
fn program(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let mut program = String::from(SORTS);
    for (number, arguments) in SIGNATURES.iter().enumerate() {
        let (name, arguments, cost) = (name(number), arguments.join(" "), random.u8(..12));
        program +=
            &format!("\n(with-dynamic-cost (constructor {name} ({arguments}) Ex :cost {cost}))");
    }
    let mut generator = Generator { random, globals: 0 };
    program += &format!("{RULES}\n(let $g0 {})", generator.call(3));
    generator.globals = 1;

    let replay = |program: &str| {
        let mut egraph = egglog_experimental::new_experimental_egraph();
        egraph.parse_and_run_program(None, program).unwrap();
        egraph
    };
    let mut egraph = replay(&program);
    for _ in 0..STEPS {
        let (globals, step) = (generator.globals, generator.step());
        match egraph.parse_and_run_program(None, &step) {
            Ok(_) => program += &format!("\n{step}"),
            Err(_) => (egraph, generator.globals) = (replay(&program), globals),
        }
    }
    program
}

fn without_variants(program: &str) -> String {
    let is_list =
        |line: &str| line.starts_with("(multi-extract") || line.starts_with("(extract $g");
    Vec::from_iter(program.lines().filter(|line| !is_list(line))).join("\n")
}

/// The tree cost of each root of the program's export.
fn exported_costs(program: &str) -> BTreeSet<u64> {
    let graph = run(program, &["--to-json", "-", "--greedy"]).graph();
    let mut settings = Settings::default();
    settings.objective = Objective::Tree;
    let all = eboost::extract(&graph, &settings).unwrap();
    let cost = |root: &str| {
        settings.roots = vec![root.into()];
        eboost::extract(&graph, &settings).unwrap().cost as u64
    };
    all.roots().map(cost).collect()
}

#[test]
fn generated_programs_agree_with_egglog() {
    let (mut extractions, mut shared) = (0, 0);
    for seed in 0..PROGRAMS {
        let program = program(seed);
        println!("; seed {seed}{program}");
        let costs = judge(&program);
        extractions += costs.len();
        shared += costs.iter().filter(|(tree, dag)| dag < tree).count();
        if !costs.is_empty() {
            let costs = costs.iter().map(|&(tree, _)| tree as u64);
            assert_eq!(exported_costs(&without_variants(&program)), costs.collect());
        }
    }
    println!("{extractions} extractions, {shared} cheaper as a DAG");
    assert!(extractions as u64 > 5 * PROGRAMS && 2 * shared > extractions);
}
