//! What a caller can ask for.

mod values;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use eboost_formats::Solver;

use eboost_threads::ThreadPool;

pub use self::values::{Formulation, Front, MaxDelay, Objective, Theta};
use crate::message::{message, quoted};
use crate::tuning::{self, Tuning};
use crate::{Error, Message, OpTable, Progress, Setting, Start};

/// How to extract. Start from the default and set the fields that you need.
///
/// ```
/// let mut settings = eboost::Settings::default();
/// settings.time_limit = Some(std::time::Duration::from_secs(2));
/// settings.on_progress(|progress| eprintln!("{}: {:?}", progress.stage, progress.cost));
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// What to minimise. Only [`extract`](crate::extract) accepts objectives other than DAG cost.
    pub objective: Objective,
    /// Uses only the reductions and the greedy algorithm, without the local search and the landmark
    /// lower bound.
    pub greedy: bool,
    /// Measured from the start of the call. A run always continues until it has a first extraction.
    ///
    /// Without a limit, the search stops after a number of steps that depends on the graph's size,
    /// and a given seed gives the same result on any number of threads. For
    /// [`solve`](crate::solve), the default limit is a minute.
    pub time_limit: Option<Duration>,
    /// Stops as soon as the cost is proved to be within this many percent of the optimum: when
    /// `100 * (cost - lower_bound) / |cost|` is no larger. It never makes a run longer.
    pub gap: Option<f64>,
    /// The number of threads. `None` uses all available cores.
    pub threads: Option<usize>,
    /// The random seed for the search and the solver.
    pub seed: u64,
    /// The roots to extract, as class ids, node ids or egglog `let` names. When empty, the graph's
    /// own roots are used.
    pub roots: Vec<String>,
    /// Skips, with a warning, a root that is not in the graph.
    pub skip_missing_roots: bool,
    /// Nodes with these ops are never chosen.
    pub exclude_ops: Vec<String>,
    /// Replaces the cost of every node with one of these ops. A forbidden node stays forbidden.
    pub costs: OpTable,
    /// Maps an op and the position of a child, from 0, to a weight for that child of every node with
    /// the op. It replaces a weight that the e-graph gives.
    ///
    /// A child with a weight starts a *scope*, as a loop's body does. A scope is extracted by itself
    /// and shares nothing with the rest, and the node pays the weight times its cost. Scopes cannot
    /// be combined with limits, budgets, fronts, alternatives, starting terms, checkpoints, pruning,
    /// other objectives or [`compile`](crate::compile).
    ///
    /// ```
    /// let mut builder = eboost::Builder::new();
    /// builder.add_node("x", "X", "x", 2.0, &[]);
    /// builder.add_node("loop", "R", "repeat", 1.0, &["X"]).add_root("R");
    /// let mut settings = eboost::Settings::default();
    /// settings.scopes.insert("repeat".into(), [(0, 10.0)].into());
    /// let best = eboost::extract(&builder.build()?, &settings)?;
    /// assert_eq!((best.cost, best.scopes[0].root(), best.scopes[0].cost), (21.0, "X", 2.0));
    /// # Ok::<(), eboost::Error>(())
    /// ```
    pub scopes: BTreeMap<String, BTreeMap<usize, f64>>,
    /// Allows only extractions whose delay is within this limit. An extraction's delay is the
    /// largest sum of delays along a path from a root to a leaf. The result's bound and status then
    /// apply only to the allowed extractions.
    pub max_delay: Option<MaxDelay>,
    /// Replaces the delay of every node with one of these ops. A node's default delay is 1. Delays
    /// are ignored without a [`max_delay`](Self::max_delay) or a [`front`](Self::front) of delays.
    pub delays: OpTable,
    /// Maps a resource's name to the most that an extraction may use, counting each chosen node
    /// once. The result's bound and status then apply only to extractions within the budgets.
    ///
    /// A node's amount comes from [`uses`](Self::uses) if that lists its op, and otherwise from the
    /// e-graph. If no node has an amount for the resource, each node whose op has the resource's
    /// name uses 1.
    ///
    /// ```
    /// let mut builder = eboost::Builder::new();
    /// builder.add_node("hard", "Product", "dsp_mul", 1.0, &[]).with_use("dsp", 1.0);
    /// builder.add_node("soft", "Product", "lut_mul", 9.0, &[]).add_root("Product");
    /// let mut settings = eboost::Settings::default();
    /// settings.budgets.insert("dsp".into(), 0.0);
    /// let best = eboost::extract(&builder.build()?, &settings)?;
    /// assert_eq!((best.cost, best.uses["dsp"]), (9.0, 0.0));
    /// # Ok::<(), eboost::Error>(())
    /// ```
    pub budgets: BTreeMap<String, f64>,
    /// Maps a resource's name to a table that sets how much of it every node with an op uses.
    pub uses: BTreeMap<String, OpTable>,
    /// Ops that your language has, though this e-graph may have no node with them. Naming one in a
    /// table, a budget or [`exclude_ops`](Self::exclude_ops) is then not taken for a misspelling.
    pub declared_ops: BTreeSet<String>,
    /// Extractions to start from. The result never costs more than the best valid one. One that is
    /// not valid for this e-graph or these settings is used in part, with a warning.
    pub starts: Vec<Start>,
    /// A file to save the best verified result to during the run. It is replaced atomically: at the
    /// first extraction, then every four seconds if the run has gained, and at the end. If the file
    /// exists, it is a starting term, and is never replaced by a dearer one.
    pub checkpoint: Option<PathBuf>,
    /// How many further extractions [`extract`](crate::extract) and [`solve`](crate::solve) look
    /// for. They come back as [`Extraction::alternatives`](crate::Extraction::alternatives).
    pub alternatives: usize,
    /// How much any two extractions, including the result, must differ: each must have at least
    /// this many nodes that the other lacks. The default and the minimum is 1.
    pub differ: usize,
    /// Makes [`extract`](crate::extract) and [`solve`](crate::solve) also find the trade-off between
    /// cost and this measure, as [`Extraction::front`](crate::Extraction::front). The result is then
    /// the cheapest extraction, and of those the one with the least measure that the search finds.
    pub front: Option<Front>,
    /// The most entries of the front. The default is 16. With 1, the front only breaks ties.
    pub points: usize,
    /// The pruning threshold for the model that a solver gets.
    pub theta: Theta,
    /// The MILP formulation of that model.
    pub formulation: Formulation,
    /// The solver that [`solve`](crate::solve) runs.
    pub solver: Solver,
    /// Keep a clone of this to stop the run from another thread.
    pub cancel: Cancel,
    /// For one scope of a larger run: this fraction of the usual steps, and no more under a time limit.
    pub(crate) effort: Option<f64>,
    pub(crate) observer: Observer,
    pub(crate) tuning: &'static Tuning,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            objective: Objective::Dag,
            greedy: false,
            time_limit: None,
            gap: None,
            threads: None,
            seed: 0,
            roots: Vec::new(),
            skip_missing_roots: false,
            exclude_ops: Vec::new(),
            costs: OpTable::default(),
            scopes: BTreeMap::new(),
            max_delay: None,
            delays: OpTable::default(),
            budgets: BTreeMap::new(),
            uses: BTreeMap::new(),
            declared_ops: BTreeSet::new(),
            starts: Vec::new(),
            checkpoint: None,
            alternatives: 0,
            differ: 1,
            front: None,
            points: Self::POINTS,
            theta: Theta::Auto,
            formulation: Formulation::Tight,
            solver: Solver::Scip,
            cancel: Cancel::default(),
            effort: None,
            observer: Observer(None),
            tuning: &tuning::USUAL,
        }
    }
}

impl Settings {
    /// The default [`time_limit`](Self::time_limit) of [`solve`](crate::solve).
    pub const SOLVE_TIME_LIMIT: Duration = Duration::from_secs(60);

    /// The default of [`points`](Self::points).
    pub const POINTS: usize = 16;

    const MAX_THREADS: usize = 1024;

    /// Calls `callback` when a stage begins and when the cost or the bound improves.
    ///
    /// The callback runs on the thread that called eboost, with no lock held, and the run waits for
    /// it to return. A panic in the callback ends the run and propagates to the caller.
    pub fn on_progress(&mut self, callback: impl Fn(&Progress) + Send + Sync + 'static) {
        self.observer = Observer(Some(Arc::new(callback)));
    }

    /// Changes the numbers of `src/tuning/`: to those for small graphs if `changes` is `small`, and
    /// otherwise as that JSON object says.
    #[cfg(feature = "tuning")]
    #[doc(hidden)]
    pub fn tune(&mut self, changes: &str) -> Result<(), Error> {
        let refuse = |error| Error::Settings(message!("cannot read the tuning: {error}"));
        self.tuning = match changes {
            "small" => &tuning::SMALL,
            _ => Box::leak(serde_json::from_str(changes).map_err(refuse)?),
        };
        let methods = crate::engine::methods::METHODS;
        let is_unknown = |name: &&String| methods.iter().all(|method| method.name() != *name);
        match self.tuning.without.iter().find(is_unknown) {
            Some(name) => Err(Error::Settings(message!("no method is called {name}"))),
            None => Ok(()),
        }
    }

    /// Checks the settings that do not depend on a graph. Every run does this too, so call it only
    /// to report an error before you load a graph.
    pub fn validate(&self) -> Result<(), Error> {
        self.costs.validate()?;
        self.delays.validate()?;
        let fault = self.number_out_of_range().or_else(|| self.needs_dag());
        let fault = fault.or_else(|| self.clash_with_front());
        fault.map_or(Ok(()), |fault| Err(Error::Settings(fault)))
    }

    fn number_out_of_range(&self) -> Option<Message> {
        const AMOUNT: &str = "give a finite amount of at least 0";
        let most = Self::MAX_THREADS;
        if let Some(threads) = self.threads.filter(|count| !(1..=most).contains(count)) {
            return Some(message!(
                "cannot run on {threads} threads: give a number from 1 to {most}"
            ));
        }
        if let Some(gap) = self.gap.filter(|&gap| !is_amount(gap)) {
            let remedy = "give a percentage of at least 0, such as 0.5";
            return Some(message!("{} is {gap}: {remedy}", Setting::GAP));
        }
        if let Theta::Fixed(theta) = self.theta
            && !is_amount(theta - 1.0)
        {
            let remedy = "give a finite number of at least 1, such as 1.25, or off";
            return Some(message!("{} is {theta}: {remedy}", Setting::THETA));
        }
        if let Some(MaxDelay::AtMost(delay)) = self.max_delay
            && !is_amount(delay)
        {
            return Some(message!(
                "{} is {delay}: {AMOUNT}, or min",
                Setting::MAX_DELAY
            ));
        }
        if self.differ == 0 {
            return Some(
                "alternatives cannot differ in 0 nodes: give a number of at least 1".into(),
            );
        }
        if self.points == 0 {
            return Some("a front cannot have 0 points: give a number of at least 1".into());
        }
        if let Some((op, delay)) = self.delays.iter().find(|&(_, delay)| delay < 0.0) {
            let op = quoted(op);
            return Some(message!(
                "the op {op} has the delay {delay}; a delay must be at least 0"
            ));
        }
        if let Some((resource, most)) = self.budgets.iter().find(|&(_, &most)| !is_amount(most)) {
            let resource = quoted(resource);
            return Some(message!("the budget of {resource} is {most}; {AMOUNT}"));
        }
        for (op, weights) in &self.scopes {
            if let Some(weight) = weights.values().find(|&&weight| !is_amount(weight)) {
                let (op, remedy) = (quoted(op), "give a finite weight of at least 0");
                return Some(message!(
                    "the op {op} gives a child the weight {weight}; {remedy}"
                ));
            }
        }
        self.uses.iter().find_map(|(resource, table)| {
            let (op, amount) = table.iter().find(|&(_, amount)| !is_amount(amount))?;
            let [op, resource] = [op, resource].map(quoted);
            Some(message!(
                "the op {op} uses {amount} of {resource}; {AMOUNT}"
            ))
        })
    }

    fn needs_dag(&self) -> Option<Message> {
        let objective = self.objective;
        let asked = [
            (self.max_delay.is_some(), "a delay limit needs"),
            (!self.budgets.is_empty(), "a budget needs"),
            (!self.starts.is_empty(), "starting terms need"),
            (self.alternatives > 0, "alternatives need"),
            (self.front.is_some(), "a front needs"),
        ];
        let (_, what) = asked.iter().find(|(is_asked, _)| *is_asked)?;
        (objective != Objective::Dag).then(|| {
            message!("{what} the dag objective, not {objective}: remove one of the two settings")
        })
    }

    fn clash_with_front(&self) -> Option<Message> {
        self.front.as_ref()?;
        let clashes = [
            (self.alternatives > 0, Setting::ALTERNATIVES),
            (self.checkpoint.is_some(), Setting::CHECKPOINT),
            (matches!(self.theta, Theta::Fixed(_)), Setting::THETA),
        ];
        let (_, other) = clashes.into_iter().find(|&(is_set, _)| is_set)?;
        Some(message!(
            "{} cannot be combined with {}: remove one of the two settings",
            Setting::FRONT,
            other
        ))
    }

    /// Unless this measure has a limit, gives it one that every term meets, so that it is worked out.
    pub(crate) fn measure(&mut self, measure: &Front) {
        match measure {
            Front::Delay => _ = self.max_delay.get_or_insert(MaxDelay::AtMost(f64::MAX)),
            Front::Resource(name) => _ = self.budgets.entry(name.clone()).or_insert(f64::MAX),
        }
    }

    pub(crate) fn thread_count(&self) -> usize {
        self.threads.unwrap_or_else(eboost_threads::cores)
    }

    /// The threads of one call.
    pub(crate) fn pool(&self) -> ThreadPool {
        if self.tuning.exceeds_cores {
            ThreadPool::exactly(self.thread_count())
        } else {
            ThreadPool::new(self.thread_count())
        }
    }
}

/// Whether a number is finite and at least 0.
pub(crate) fn is_amount(number: f64) -> bool {
    number.is_finite() && number >= 0.0
}

/// Stops a run, which then returns its best verified extraction. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// Asks the run to stop. This cannot be undone.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether a stop was requested.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// Wraps a flag that something else sets, such as a signal handler.
impl From<Arc<AtomicBool>> for Cancel {
    fn from(flag: Arc<AtomicBool>) -> Self {
        Self(flag)
    }
}

type Callback = dyn Fn(&Progress) + Send + Sync;

#[derive(Clone)]
pub(crate) struct Observer(pub Option<Arc<Callback>>);

impl fmt::Debug for Observer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.0.is_some() { "Some(..)" } else { "None" })
    }
}
