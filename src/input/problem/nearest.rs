//! Suggests what a name that matches nothing may have meant.

use crate::message::quoted;

const SUGGESTIONS: usize = 3;
/// Two names are alike if this fraction of the longer one's characters needs no edit.
const LEAST_SIMILARITY: f64 = 0.6;
/// The edit distance takes quadratic time, and nobody types a longer name.
const LONGEST_NAME: usize = 100;

/// `"hint" (nearest: "·.hint")`, or the name alone if no candidate is like it.
pub(super) fn nearest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> String {
    let lowercase = name.trim().to_lowercase();
    let mut best: Vec<(f64, &str)> = Vec::new();
    for candidate in candidates.filter(|other| other.len().max(name.len()) <= LONGEST_NAME) {
        let score = likeness(&lowercase, &candidate.to_lowercase());
        if score >= LEAST_SIMILARITY && best.iter().all(|&(_, known)| known != candidate) {
            best.push((score, candidate));
            best.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(b.1)));
            best.truncate(SUGGESTIONS);
        }
    }
    let best: Vec<String> = best.iter().map(|&(_, other)| quoted(other)).collect();
    match best.is_empty() {
        true => quoted(name),
        false => format!("{} (nearest: {})", quoted(name), best.join(", ")),
    }
}

/// From 0 to 1, and 1 more if the name is a word of the candidate: egglog-python writes the method
/// `hint` as `·.hint` or `Math_hint`, and `+` as `· + ·`.
fn likeness(name: &str, candidate: &str) -> f64 {
    let is_word = candidate.match_indices(name).any(|(at, _)| {
        !candidate[..at].ends_with(char::is_alphanumeric)
            && !candidate[at + name.len()..].starts_with(char::is_alphanumeric)
    });
    let [a, b] = [name, candidate].map(|text| text.chars().count());
    let longer = a.max(b).max(1) as f64;
    if is_word && !name.is_empty() {
        1.0 + a as f64 / longer
    } else if (a.min(b) as f64) < LEAST_SIMILARITY * longer {
        0.0
    } else {
        1.0 - strsim::osa_distance(name, candidate) as f64 / longer
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_cases_and_slips_are_near_and_the_rest_is_not() {
        let ops = ["·.hint", "hints", "· + ·", "Mul", "Num", "Add", "print"];
        let near = |name| nearest(name, ops.into_iter().chain(ops));
        assert_eq!(
            near("hint"),
            r#""hint" (nearest: "·.hint", "hints", "print")"#
        );
        assert_eq!(near("+"), r#""+" (nearest: "· + ·")"#);
        assert_eq!(near("mlu"), r#""mlu" (nearest: "Mul")"#);
        assert_eq!([near("Divide"), near("")], [r#""Divide""#, r#""""#]);
    }
}
