//! Equations 5a to 5i of the e-boost paper. The draft comes with 5a, 5h and 5i.

use eboost_formats::{Column, Sense};

use super::draft::{Activity, Draft};

pub(super) fn formulate(draft: &mut Draft, kept: &[bool]) {
    let graph = draft.graph;
    let roots = draft.roots();
    for class in graph.classes() {
        // 5b and 5d.
        let active = draft.add_activity(class);
        draft.activity.push(Activity::Column(active));
        if roots[class] {
            draft.fix(active, 1);
        }
    }

    let classes = graph.class_count() as u32;
    let first_level = draft.columns.len() as u32;
    for height in draft.heights(|_, _| true) {
        draft.add_column(Column::continuous('l', classes), height.into());
    }

    let big_m = classes as i32 + 1;
    for node in graph.nodes() {
        // 5f.
        let opposite = draft.add_column(Column::binary('o', 0.0), 1.0 - draft.start[node]);
        draft
            .rows
            .push([(node.0, 1), (opposite, 1)], Sense::Equal, 1);
        let level = first_level + graph.class_of(node).0;
        for &child in graph.children(node) {
            // 5c and 5e.
            draft.activity[child].compare(&mut draft.rows, [node.0], Sense::AtMost);
            let step = [(level, 1), (first_level + child.0, -1)];
            draft.rows.push_big_m(step, [(opposite, big_m)], 1);
        }
        // 5g.
        if !kept[node] {
            draft.fix(node.0, 0);
        }
    }
}
