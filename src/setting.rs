//! The settings that messages name.

/// A setting that a [`Message`](crate::Message) names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Setting {
    pub(crate) path: &'static str,
    pub(crate) flag: &'static str,
}

impl Setting {
    pub(crate) const ALTERNATIVES: Self = Self::new("Settings::alternatives", "--alternatives");
    pub(crate) const BUDGETS: Self = Self::new("Settings::budgets", "--budget");
    pub(crate) const CHECKPOINT: Self = Self::new("Settings::checkpoint", "--checkpoint");
    pub(crate) const COSTS: Self = Self::new("Settings::costs", "--cost");
    pub(crate) const DELAYS: Self = Self::new("Settings::delays", "--delay");
    pub(crate) const DIFFER: Self = Self::new("Settings::differ", "--differ");
    pub(crate) const EXCLUDE_OPS: Self = Self::new("Settings::exclude_ops", "--exclude-op");
    pub(crate) const FRONT: Self = Self::new("Settings::front", "--front");
    pub(crate) const GAP: Self = Self::new("Settings::gap", "--gap");
    pub(crate) const MAX_DELAY: Self = Self::new("Settings::max_delay", "--max-delay");
    #[cfg(feature = "cli")]
    pub(crate) const POINTS: Self = Self::new("Settings::points", "--points");
    pub(crate) const ROOTS: Self = Self::new("Settings::roots", "--root");
    pub(crate) const OBJECTIVE: Self = Self::new("Settings::objective", "--objective");
    pub(crate) const SCOPES: Self = Self::new("Settings::scopes", "--scope");
    pub(crate) const STARTS: Self = Self::new("Settings::starts", "--from");
    pub(crate) const SKIP_MISSING_ROOTS: Self =
        Self::new("Settings::skip_missing_roots", "--skip-missing-roots");
    pub(crate) const THETA: Self = Self::new("Settings::theta", "--theta");
    pub(crate) const TIME_LIMIT: Self = Self::new("Settings::time_limit", "--time-limit");
    pub(crate) const USES: Self = Self::new("Settings::uses", "--use");
    /// An argument of `decode`.
    pub(crate) const MAPS: Self = Self::new("maps", "--map");

    const fn new(path: &'static str, flag: &'static str) -> Self {
        Self { path, flag }
    }

    /// The name of its field in [`Settings`](crate::Settings), or of its argument.
    pub fn key(self) -> &'static str {
        self.path.trim_start_matches("Settings::")
    }
}
