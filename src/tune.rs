#[macro_export]
#[doc(hidden)]
macro_rules! tune {
    ($n:literal, $d:expr) => {{
        static V: std::sync::LazyLock<f64> = std::sync::LazyLock::new(|| {
            std::env::var($n)
                .ok()
                .map_or($d as f64, |v| v.parse().unwrap())
        });
        *V
    }};
}
