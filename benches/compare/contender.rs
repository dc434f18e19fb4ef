//! The programs that are measured: how each is called and how its answer is read.

use std::fmt;
use std::fs::{self, File};
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::str::FromStr;

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;

use crate::input::Input;
use crate::process::{self, Caps, Usage};
use crate::report::median;

const GYM_EXTRACTOR: &str = "faster-greedy-dag";
const RESULT: &str = "result.json";
const EBOOST_RUNS: [(&str, &str); 7] = [
    ("greedy", "extract --greedy"),
    ("tree", "extract --objective tree"),
    ("extract", "extract"),
    ("solve", "solve"),
    ("milp", "solve --greedy --theta off --formulation classic"),
    ("compile", "compile"),
    (
        "paper",
        "compile --greedy --theta 1.25 --formulation classic",
    ),
];

#[derive(clap::Args)]
#[group(skip)]
pub struct Options {
    /// What to run; ratios are to the first. eboost: greedy, tree, extract, solve, compile, paper
    /// (the paper's pipeline) or milp (a plain model in SCIP, from the greedy term), each with an optional time limit, as in solve:60. Peers: egg,
    /// authors, gym or gym:EXTRACTOR
    #[arg(long, value_delimiter = ',', default_value = "greedy,extract")]
    run: Vec<Contender>,
    /// Runs per program and graph, taken in turn; the medians are reported
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u16).range(1..))]
    repeats: u16,
    /// The eboost executable [default: the one that cargo builds]
    #[arg(long, value_name = "PROGRAM")]
    eboost: Option<PathBuf>,
    /// Another eboost executable, which also does each of eboost's runs
    #[arg(long, value_name = "PROGRAM")]
    baseline: Option<PathBuf>,
    /// Repeat each of eboost's runs with each of these methods switched off, as in annealing,rivals
    #[arg(long, value_delimiter = ',', value_name = "METHODS")]
    without: Vec<String>,
    /// Passed to each of eboost's runs [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<u16>,
    /// The executable of the e-boost paper's authors; adds the run `authors`
    #[arg(long, value_name = "PROGRAM")]
    authors: Option<PathBuf>,
    /// The executable of extraction-gym; adds the run `gym` unless one is listed
    #[arg(long, value_name = "PROGRAM")]
    gym: Option<PathBuf>,
    #[command(flatten)]
    caps: Caps,
}

#[derive(Clone, PartialEq)]
pub enum Contender {
    Eboost {
        name: String,
        args: Vec<String>,
        is_baseline: bool,
        /// The method that is switched off.
        without: Option<String>,
    },
    Authors,
    Gym(String),
    Egg,
}

impl FromStr for Contender {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let (name, detail) = text
            .split_once(':')
            .map_or((text, None), |(name, detail)| (name, Some(detail)));
        match (name, detail) {
            ("egg", None) => return Ok(Self::Egg),
            ("authors", None) => return Ok(Self::Authors),
            ("gym", _) => return Ok(Self::Gym(detail.unwrap_or(GYM_EXTRACTOR).into())),
            _ => {}
        }
        let Some((_, args)) = EBOOST_RUNS.iter().find(|(run, _)| *run == name) else {
            bail!("no such run; --help lists them");
        };
        let mut args: Vec<String> = args.split(' ').map(String::from).collect();
        if let Some(limit) = detail {
            limit.parse::<f64>().context("a time limit is in seconds")?;
            args.extend(["--time-limit".into(), limit.into()]);
        }
        let name = text.into();
        Ok(Self::Eboost {
            name,
            args,
            is_baseline: false,
            without: None,
        })
    }
}

impl fmt::Display for Contender {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Eboost {
                name,
                is_baseline: true,
                ..
            } => write!(f, "baseline {name}"),
            Self::Eboost {
                name,
                without: Some(method),
                ..
            } => write!(f, "{name} without {method}"),
            Self::Eboost { name, .. } => f.write_str(name),
            Self::Authors => f.write_str("authors"),
            Self::Gym(extractor) => write!(f, "gym:{extractor}"),
            Self::Egg => f.write_str("egg"),
        }
    }
}

impl Contender {
    /// The same run by the baseline, for one of eboost's.
    fn baseline(&self) -> Option<Self> {
        let mut twin = self.clone();
        let Self::Eboost { is_baseline, .. } = &mut twin else {
            return None;
        };
        (!std::mem::replace(is_baseline, true)).then_some(twin)
    }

    /// The same run with a method switched off, for one of eboost's.
    fn without(&self, method: &str) -> Option<Self> {
        let mut twin = self.clone();
        let Self::Eboost { without, .. } = &mut twin else {
            return None;
        };
        *without = Some(method.into());
        Some(twin)
    }

    /// Whether `run` is one of eboost's, and this is another program's or its baseline.
    pub fn is_peer_of(&self, run: &Self) -> bool {
        let is_peer = |baseline| *self == baseline || !matches!(self, Self::Eboost { .. });
        run.baseline().is_some_and(is_peer)
    }

    /// `None` unless it is eboost.
    pub fn with_flags(&self, flags: impl IntoIterator<Item = String>) -> Option<Self> {
        let mut run = self.clone();
        let Self::Eboost { args, .. } = &mut run else {
            return None;
        };
        // A model has no alternatives.
        let is_compile = args[0] == "compile";
        let applies = |flag: &String| !(is_compile && flag.starts_with("--alternatives"));
        args.extend(flags.into_iter().filter(applies));
        Some(run)
    }

    pub fn on_threads(&self, count: u16) -> Option<Self> {
        self.with_flags([format!("--threads={count}")])
    }
}

/// What a run says of its extraction. Every cost is a DAG cost.
#[derive(Clone, Default, Deserialize)]
pub struct Answer {
    pub cost: Option<f64>,
    pub lower_bound: Option<f64>,
    pub status: Option<String>,
    pub delay: Option<f64>,
    #[serde(default)]
    pub front: Vec<Answer>,
}

impl Answer {
    pub fn is_optimal(&self) -> bool {
        self.status.as_deref() == Some("optimal")
    }
}

#[derive(Clone)]
pub struct Measurement {
    pub answer: Answer,
    pub usage: Usage,
    /// Seconds per stage. A peer may have the one stage `extractor`.
    pub stages: Vec<(String, f64)>,
}

impl Measurement {
    /// The seconds from a graph in memory to a result in memory, by the program's own clock.
    pub fn own_seconds(&self) -> Option<f64> {
        let stage = |name| Some(self.stages.iter().find(|stage| stage.0 == name)?.1);
        stage("extractor").or_else(|| Some(stage("total")? - stage("read")? - stage("write")?))
    }
}

/// A measurement, or why there is none.
pub type Outcome = Result<Measurement, String>;

pub struct Harness {
    pub contenders: Vec<Contender>,
    options: Options,
}

impl Harness {
    pub fn new(mut options: Options) -> Result<Self> {
        // Runs start in a scratch folder, where a relative path means nothing.
        let programs = [
            &mut options.eboost,
            &mut options.baseline,
            &mut options.authors,
            &mut options.gym,
        ];
        for program in programs.into_iter().flatten() {
            *program = fs::canonicalize(&program)
                .with_context(|| format!("cannot find the program {program:?}"))?;
        }
        let mut contenders = Vec::new();
        for run in &options.run {
            let run = options
                .threads
                .and_then(|count| run.on_threads(count))
                .unwrap_or(run.clone());
            let baseline = options.baseline.as_ref().and(run.baseline());
            let without = options
                .without
                .iter()
                .filter_map(|method| run.without(method));
            contenders.extend([run.clone()].into_iter().chain(without).chain(baseline));
        }
        let has_authors = contenders.contains(&Contender::Authors);
        let has_gym = contenders.iter().any(|c| matches!(c, Contender::Gym(_)));
        let gym = Contender::Gym(GYM_EXTRACTOR.into());
        for (flag, program, listed, peer) in [
            ("authors", &options.authors, has_authors, Contender::Authors),
            ("gym", &options.gym, has_gym, gym),
        ] {
            ensure!(
                program.is_some() || !listed,
                "the run `{flag}` needs --{flag} PROGRAM"
            );
            if program.is_some() && !listed {
                contenders.push(peer);
            }
        }
        Ok(Self {
            contenders,
            options,
        })
    }

    /// Whether a peer reads only one of the JSON dialects.
    pub fn needs_dialects(&self) -> bool {
        self.options.authors.is_some() || self.options.gym.is_some()
    }

    /// What one run of eboost says, which is nothing if it fails.
    pub fn answer(&self, run: &str, input: &Input) -> Result<Answer> {
        let outcome = self.run(&run.parse()?, input)?;
        let outcome = outcome.inspect_err(|reason| eprintln!("{run} failed: {reason}"));
        Ok(outcome.map(|run| run.answer).unwrap_or_default())
    }

    /// Takes the contenders in turn, so that a change in the machine's load falls on all of them.
    /// One that fails is not run again.
    pub fn measure(&self, contenders: &[Contender], input: &Input) -> Result<Vec<Outcome>> {
        let mut samples: Vec<Result<Vec<_>, String>> = vec![Ok(Vec::new()); contenders.len()];
        for _ in 0..self.options.repeats {
            for (contender, sample) in contenders.iter().zip(&mut samples) {
                let Ok(taken) = sample else { continue };
                match self.run(contender, input)? {
                    Ok(measurement) => taken.push(measurement),
                    Err(reason) => *sample = Err(reason),
                }
            }
        }
        Ok(samples.into_iter().map(|s| s.map(medians)).collect())
    }

    /// One run, whatever the repeats.
    pub fn run(&self, contender: &Contender, input: &Input) -> Result<Outcome> {
        let scratch = tempfile::tempdir()?;
        let folder = scratch.path();
        let mut command = self.command(contender, input)?;
        let usage = match process::run(&mut command, folder, self.options.caps)? {
            Ok(usage) => usage,
            Err(reason) => return Ok(Err(reason)),
        };
        let text = |name| fs::read_to_string(folder.join(name));
        let peer = |text: String, key| Answer {
            cost: number_after(&text, key),
            ..Answer::default()
        };
        let answer = match contender {
            Contender::Eboost { args, .. } => eboost_answer(args, folder, &text("stderr")?)?,
            Contender::Authors | Contender::Egg => peer(text("stdout")?, "dag:"),
            Contender::Gym(_) => peer(text(RESULT)?, "\"dag\":"),
        };
        let mut stages = stages(&text("stderr")?);
        if let Contender::Gym(_) = contender {
            let micros = number_after(&text(RESULT)?, "\"micros\":");
            stages.extend(micros.map(|micros| ("extractor".into(), micros / 1e6)));
        }
        Ok(Ok(Measurement {
            answer,
            usage,
            stages,
        }))
    }

    fn command(&self, contender: &Contender, input: &Input) -> Result<Command> {
        let built = PathBuf::from(env!("CARGO_BIN_EXE_eboost"));
        let program = match contender {
            Contender::Eboost {
                is_baseline: true, ..
            } => self.options.baseline.clone(),
            Contender::Eboost { .. } => self.options.eboost.clone().or(Some(built)),
            Contender::Authors => self.options.authors.clone(),
            Contender::Gym(_) => self.options.gym.clone(),
            Contender::Egg => Some(std::env::current_exe()?),
        };
        let mut command = Command::new(program.context("no program")?);
        match contender {
            Contender::Eboost { args, without, .. } => {
                if let Some(method) = without {
                    let tuning = serde_json::json!({ "without": [method] });
                    command.env("EBOOST_TUNING", tuning.to_string());
                }
                let output = if args[0] == "compile" { "g.lp" } else { RESULT };
                command.args(args).arg(input.original());
                command.args(["--stats", "-o", output])
            }
            Contender::Authors => command.args(["--pre", "2"]).arg(input.integer_ids()),
            Contender::Gym(extractor) => command
                .args(["--extractor", extractor, "--out", RESULT])
                .arg(input.string_ids()),
            Contender::Egg => command.arg("egg").arg(input.original()),
        };
        Ok(command)
    }
}

fn eboost_answer(args: &[String], folder: &Path, summary: &str) -> Result<Answer> {
    if args[0] == "compile" {
        return Ok(Answer {
            cost: number_after(summary, "cost "),
            ..Answer::default()
        });
    }
    // The tree objective reports a tree cost, which no column compares with.
    if args.iter().any(|arg| arg == "tree") {
        return Ok(Answer::default());
    }
    let result = BufReader::new(File::open(folder.join(RESULT))?);
    serde_json::from_reader(result).context("cannot read eboost's result")
}

fn number_after(text: &str, key: &str) -> Option<f64> {
    let (_, rest) = text.split_once(key)?;
    let word = rest.split_whitespace().next()?;
    word.trim_end_matches([',', ';', ')']).parse().ok()
}

/// Reads the lines `STAGE SECONDS s` that `--stats` prints.
fn stages(stderr: &str) -> Vec<(String, f64)> {
    let stage = |line: &str| match line.split_whitespace().collect::<Vec<_>>()[..] {
        [name, seconds, "s", ..] => Some((name.to_owned(), seconds.parse().ok()?)),
        _ => None,
    };
    stderr.lines().filter_map(stage).collect()
}

/// The answer of median cost, with the median of each figure.
fn medians(mut runs: Vec<Measurement>) -> Measurement {
    let cost = |run: &Measurement| run.answer.cost.unwrap_or(f64::INFINITY);
    runs.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
    let mut middle = runs[runs.len() / 2].clone();
    let of = |figure: fn(&Usage) -> f64| median(runs.iter().map(|run| figure(&run.usage)));
    middle.usage = Usage {
        seconds: of(|usage| usage.seconds),
        cpu_seconds: of(|usage| usage.cpu_seconds),
        megabytes: of(|usage| usage.megabytes),
    };
    for (name, seconds) in &mut middle.stages {
        let all = runs.iter().flat_map(|run| &run.stages);
        *seconds = median(all.filter(|stage| stage.0 == *name).map(|stage| stage.1));
    }
    middle
}
