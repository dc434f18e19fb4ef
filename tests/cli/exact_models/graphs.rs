//! Seeded graphs whose limits are one unit under what a cheaper term needs, with their optima by
//! enumeration.

use std::ops::Range;

use fastrand::Rng;
use serde_json::{Map, json};

use super::Case;
use crate::util::Dir;

struct Node {
    cost: u64,
    delay: u64,
    amount: u64,
    children: Vec<usize>,
}

/// Terms sort by their cost.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Term {
    cost: u64,
    /// Its delay, and how much it uses.
    needs: [u64; 2],
}

/// Which of a term's needs have a limit.
#[derive(Clone, Copy)]
pub enum Limited {
    Delay,
    Budget,
    Both,
}

/// Each class has a dear node that needs little, and cheap ones that need much. The classes form a
/// chain, or share children and may form cycles. The last is the root.
fn classes(random: &mut Rng, total: u64) -> Vec<Vec<Node>> {
    let (count, is_chain) = (random.usize(8..12), random.bool());
    let share = (total / count as u64).max(2);
    let (much, little) = (
        share / 2..share,
        0..random.choice([20, share]).unwrap().min(share / 2),
    );
    let mut classes = Vec::new();
    for class in 0..count {
        let mut nodes = Vec::new();
        for place in 0..if is_chain { 2 } else { random.usize(2..4) } {
            let mut children = Vec::from_iter(class.checked_sub(1));
            if !is_chain && class > 0 {
                let near = class.saturating_sub(3)..class;
                children = vec![random.usize(near.clone()), random.usize(near)];
                children.extend((place > 0 && random.u8(..3) == 0).then(|| random.usize(..count)));
            }
            let (costs, needs) = match place {
                0 => (60..150, &little),
                _ => (1..30, &much),
            };
            nodes.push(Node {
                cost: random.u64(costs),
                delay: random.u64(needs.clone()),
                amount: random.u64(needs.clone()),
                children,
            });
        }
        classes.push(nodes);
    }
    classes
}

/// Adds every term that goes on from these choices.
fn enumerate<'a>(classes: &'a [Vec<Node>], chosen: &mut [Option<&'a Node>], terms: &mut Vec<Term>) {
    let nodes = || chosen.iter().flatten();
    let root = classes.len() - 1;
    let mut needed = nodes().flat_map(|node| &node.children).chain([&root]);
    if let Some(&class) = needed.find(|&&class| chosen[class].is_none()) {
        for node in &classes[class] {
            chosen[class] = Some(node);
            enumerate(classes, chosen, terms);
        }
        chosen[class] = None;
        return;
    }
    // Nothing on a cycle or above one ever arrives.
    let mut arrivals = vec![None; classes.len()];
    for class in (0..classes.len()).cycle().take(classes.len().pow(2)) {
        arrivals[class] = chosen[class].and_then(|node| {
            let mut below = node.children.iter().map(|&child| arrivals[child]);
            Some(node.delay + below.try_fold(0, |last: u64, time| Some(last.max(time?)))?)
        });
    }
    terms.extend(arrivals[root].map(|delay| Term {
        cost: nodes().map(|node| node.cost).sum(),
        needs: [delay, nodes().map(|node| node.amount).sum()],
    }));
}

/// A case whose limits have this many digits.
pub fn one_under(seed: u64, limited: Limited, digits: u32) -> Case {
    let mut random = Rng::with_seed(seed);
    let limits = 10_u64.pow(digits - 1)..10_u64.pow(digits);
    loop {
        let total = random.u64(2 * limits.start..2 * limits.end);
        let classes = classes(&mut random, total);
        if let Some(case) = limit(&classes, limited, &limits, &mut random) {
            return case;
        }
    }
}

fn limit(
    classes: &[Vec<Node>],
    limited: Limited,
    limits: &Range<u64>,
    random: &mut Rng,
) -> Option<Case> {
    let mut terms = Vec::new();
    enumerate(classes, &mut vec![None; classes.len()], &mut terms);
    terms.sort_unstable();
    let needs = match limited {
        Limited::Delay => 0..1,
        Limited::Budget => 1..2,
        Limited::Both => 0..2,
    };
    let mut options = String::new();
    for need in needs {
        let most = terms.first()?.needs[need];
        let rough = random.u64(most / 2..=most);
        let limit = terms.iter().find(|term| term.needs[need] <= rough)?.needs[need];
        let limit = limit
            .checked_sub(1)
            .filter(|limit| limits.contains(limit))?;
        terms.retain(|term| term.needs[need] <= limit);
        options += &format!(" {}{limit}", ["--max-delay ", "--budget r="][need]);
    }

    let mut nodes = Map::new();
    for (class, own) in classes.iter().enumerate() {
        for Node {
            cost,
            delay,
            amount,
            children,
        } in own
        {
            let node = json!({"op": "f", "eclass": class, "cost": cost, "delay": delay,
                "uses": {"r": amount}, "children": children});
            nodes.insert(format!("n{}", nodes.len()), node);
        }
    }
    let egraph = json!({"nodes": nodes, "root_eclasses": [classes.len() - 1]});
    Some(Case {
        optimum: terms.first()?.cost,
        dir: Dir::with_graph(egraph.to_string()),
        limits: options,
    })
}
