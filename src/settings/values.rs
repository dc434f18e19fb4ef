//! The settings whose value is one of a few kinds.

use std::fmt;
use std::str::FromStr;

use crate::Error;
use crate::input::digits::parse_limit;

/// The cost of an extraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objective {
    /// Each chosen node counts once, however often it is used.
    Dag,
    /// Each node counts once per use, summed over the distinct roots.
    Tree,
    /// The most expensive path from a root to a leaf, with node costs as lengths.
    Depth,
}

impl Objective {
    /// Every objective.
    pub const ALL: &[Self] = &[Self::Dag, Self::Tree, Self::Depth];
}

impl fmt::Display for Objective {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Dag => "dag",
            Self::Tree => "tree",
            Self::Depth => "depth",
        })
    }
}

/// A limit on an extraction's delay.
///
/// ```
/// use eboost::MaxDelay;
///
/// let mut builder = eboost::Builder::new();
/// builder.add_node("ripple", "Sum", "ripple", 3.0, &[]).with_delay(8.0);
/// builder.add_node("lookahead", "Sum", "lookahead", 5.0, &[]).with_delay(3.0);
/// let mut settings = eboost::Settings::default();
/// settings.max_delay = Some(MaxDelay::AtMost(4.0));
/// let best = eboost::extract(&builder.add_root("Sum").clone().build()?, &settings)?;
/// assert_eq!((best.cost, best.delay), (5.0, Some(3.0)));
/// assert_eq!("min".parse::<MaxDelay>()?, MaxDelay::Min);
/// # Ok::<(), eboost::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum MaxDelay {
    /// The least delay that any extraction has.
    Min,
    /// A fixed limit.
    AtMost(f64),
}

/// Reads a number, or `min`.
impl FromStr for MaxDelay {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match parse_limit(text.trim()) {
            Some(delay) => Ok(Self::AtMost(delay)),
            None if text == "min" => Ok(Self::Min),
            None => Err(Error::Settings(
                "give a delay of at least 0, such as 12 or 0.35, or min".into(),
            )),
        }
    }
}

/// The measure that a [front](crate::Settings::front) trades against cost.
///
/// ```
/// let mut builder = eboost::Builder::new();
/// builder.add_node("ripple", "Sum", "ripple", 3.0, &[]).with_delay(8.0);
/// builder.add_node("lookahead", "Sum", "lookahead", 5.0, &[]).with_delay(3.0);
/// let mut settings = eboost::Settings::default();
/// settings.front = Some(eboost::Front::Delay);
/// let best = eboost::extract(&builder.add_root("Sum").clone().build()?, &settings)?;
/// let points = Vec::from_iter(best.front.iter().map(|entry| (entry.delay, entry.cost)));
/// assert_eq!(points, [(Some(3.0), 5.0), (Some(8.0), 3.0)]);
/// # Ok::<(), eboost::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Front {
    /// An extraction's delay.
    Delay,
    /// How much it uses of this resource, counted as for a [budget](crate::Settings::budgets).
    Resource(String),
}

/// Takes `delay`, or else the name of a resource.
impl From<&str> for Front {
    fn from(name: &str) -> Self {
        match name {
            "delay" => Self::Delay,
            _ => Self::Resource(name.to_owned()),
        }
    }
}

/// The pruning threshold. Pruning can lose the optimum, but never the best extraction found.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Theta {
    /// The default, which prunes nothing.
    Auto,
    /// Prunes nothing, whatever the default is. It gives the same model and the same run as `Auto`.
    Off,
    /// Keeps a node whose greedy cost is at most `min + (theta - 1) * |min|` for its class. The
    /// e-boost paper uses 1.25.
    Fixed(f64),
}

/// The MILP formulation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Formulation {
    /// A smaller and stronger model. It merges the rows for a class's edges to one child, orders
    /// only the classes on cycles, and adds the lower bound's landmarks as rows.
    Tight,
    /// Equations 5a to 5i of the e-boost paper.
    Classic,
}

impl Formulation {
    /// Every formulation.
    pub const ALL: &[Self] = &[Self::Tight, Self::Classic];
}

impl fmt::Display for Formulation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Tight => "tight",
            Self::Classic => "classic",
        })
    }
}
