//! Copies out of egglog the classes that some roots can use.

use egglog::{ArcSort, Core, EGraph, ReadState, Term, TermDag, Value};
use hashbrown::HashMap;

use crate::Error;
use crate::class::{Class, Node, VALUE_COST};
use crate::extracted::one_line;
use crate::leader::leaders;
use crate::tables::Table;

/// What egglog charges for a container, beside its elements.
const CONTAINER_COST: u64 = 0;

/// The classes, each of which has a finite term, and the place of each root that has one.
pub(crate) fn copy(
    egraph: &EGraph,
    roots: &[(ArcSort, Value)],
) -> Result<(Vec<Class>, Vec<Option<usize>>), Error> {
    let mut found = Found::default();
    let add_root = |((sort, _), leader): (&(ArcSort, Value), Value)| found.place(sort, leader);
    let roots: Vec<usize> = (roots.iter().zip(leaders(egraph, roots)).map(add_root)).collect();
    egraph.read(|state| found.expand(egraph, &state))?;
    let mut classes = found.classes;
    drop_nodes_without_terms(&mut classes);
    Ok(keep_reachable(classes, &roots))
}

#[derive(Default)]
struct Found {
    classes: Vec<Class>,
    /// By the name of the sort, since values of different sorts can have the same bits.
    places: HashMap<String, HashMap<Value, usize>>,
}

impl Found {
    fn place(&mut self, sort: &ArcSort, value: Value) -> usize {
        let places = self.places.entry_ref(sort.name()).or_default();
        *places.entry(value).or_insert_with(|| {
            self.classes.push(Class {
                sort: sort.clone(),
                value,
                nodes: Vec::new(),
            });
            self.classes.len() - 1
        })
    }

    /// Gives every class its nodes, breadth first.
    fn expand(&mut self, egraph: &EGraph, state: &ReadState) -> Result<(), Error> {
        let mut tables: HashMap<String, Table> = HashMap::new();
        let mut next = 0;
        while let Some(Class { sort, value, .. }) = self.classes.get(next) {
            let (sort, value) = (sort.clone(), *value);
            self.classes[next].nodes = if sort.is_container_sort() {
                vec![self.container(state, &sort, value)]
            } else if sort.is_eq_sort() {
                if !tables.contains_key(sort.name()) {
                    tables.insert(sort.name().into(), Table::read(egraph, state, &sort)?);
                }
                self.rows(egraph, state, &tables[sort.name()], value)?
            } else {
                vec![base_value(state, &sort, value)]
            };
            next += 1;
        }
        Ok(())
    }

    fn rows(
        &mut self,
        egraph: &EGraph,
        state: &ReadState,
        table: &Table,
        eclass: Value,
    ) -> Result<Vec<Node>, Error> {
        let mut nodes = Vec::new();
        for row in table.rows_of(eclass)? {
            let children = row.arguments().map(|(sort, value)| self.place(sort, value));
            nodes.push(Node {
                op: row.op(),
                cost: row.cost(egraph, state)?,
                children: children.collect(),
            });
        }
        Ok(nodes)
    }

    fn container(&mut self, state: &ReadState, sort: &ArcSort, value: Value) -> Node {
        let containers = state.container_values();
        let elements = sort.inner_values(containers, value);
        // The op is what stands before the elements in egglog's term, such as `unstable-fn "f"`.
        let mut termdag = TermDag::default();
        let holes = (0..elements.len()).map(|number| termdag.var(number.to_string()));
        let holes = holes.collect();
        let term = sort.reconstruct_termdag_container(containers, value, &mut termdag, holes);
        let op = match termdag.get(term) {
            Term::App(head, arguments) => {
                let literals = (arguments.iter().copied())
                    .take_while(|&argument| matches!(termdag.get(argument), Term::Lit(_)));
                literals.fold(head.clone(), |op, literal| {
                    format!("{op} {}", one_line(&termdag, literal))
                })
            }
            _ => sort.name().to_owned(),
        };
        let children = elements
            .iter()
            .map(|(sort, value)| self.place(sort, *value));
        Node {
            op: op.into(),
            cost: CONTAINER_COST,
            children: children.collect(),
        }
    }
}

fn base_value(state: &ReadState, sort: &ArcSort, value: Value) -> Node {
    let mut termdag = TermDag::default();
    let term = sort.reconstruct_termdag_base(state.base_values(), value, &mut termdag);
    Node {
        op: one_line(&termdag, term).into(),
        cost: VALUE_COST,
        children: Vec::new(),
    }
}

/// A class may have no row left, or only cycles. Nothing can use it then, and it ends up empty.
fn drop_nodes_without_terms(classes: &mut [Class]) {
    let mut users = vec![Vec::new(); classes.len()];
    let (mut waiting, mut ready) = (Vec::new(), Vec::new());
    for (place, class) in classes.iter().enumerate() {
        for node in &class.nodes {
            for &child in &node.children {
                users[child].push(waiting.len());
            }
            waiting.push((place, node.children.len()));
            if node.children.is_empty() {
                ready.push(place);
            }
        }
    }
    let mut has_term = vec![false; classes.len()];
    while let Some(place) = ready.pop() {
        if std::mem::replace(&mut has_term[place], true) {
            continue;
        }
        for &user in &users[place] {
            let (class, children_left) = &mut waiting[user];
            *children_left -= 1;
            if *children_left == 0 {
                ready.push(*class);
            }
        }
    }
    for class in classes {
        (class.nodes).retain(|node| node.children.iter().all(|&child| has_term[child]));
    }
}

fn keep_reachable(classes: Vec<Class>, roots: &[usize]) -> (Vec<Class>, Vec<Option<usize>>) {
    let mut reached = vec![false; classes.len()];
    let mut stack = roots.to_vec();
    while let Some(place) = stack.pop() {
        let nodes = &classes[place].nodes;
        if !nodes.is_empty() && !std::mem::replace(&mut reached[place], true) {
            stack.extend(nodes.iter().flat_map(|node| &node.children));
        }
    }
    let mut kept = Vec::new();
    let mut moved = Vec::with_capacity(classes.len());
    for (class, &reached) in classes.into_iter().zip(&reached) {
        moved.push(kept.len());
        kept.extend(reached.then_some(class));
    }
    let nodes = kept.iter_mut().flat_map(|class| &mut class.nodes);
    for child in nodes.flat_map(|node| &mut node.children) {
        *child = moved[*child];
    }
    let roots = roots.iter().map(|&root| reached[root].then(|| moved[root]));
    (kept, roots.collect())
}
