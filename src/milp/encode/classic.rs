//! Equations 5a to 5i of the e-boost paper. The builder comes with 5a, 5h and 5i.

use eboost_formats::{Column, Sense};

use super::levels::Levels;
use crate::model::{Activity, ModelBuilder};

pub(super) fn formulate(builder: &mut ModelBuilder, kept: &[bool]) {
    let graph = builder.graph;
    let roots = graph.root_mask();
    for class in graph.classes() {
        // 5b and 5d.
        let active = builder.add_activity(class);
        builder.activity.push(Activity::Column(active));
        if roots[class] {
            builder.fix(active, 1);
        }
    }

    let levels = Levels::up_to(graph.class_count() as u32);
    let heights = builder.heights(|_, _| true).into_iter();
    let level_of = Vec::from_iter(heights.map(|height| levels.add(builder, height)));

    for node in graph.nodes() {
        // 5f.
        let opposite = builder.add_column(Column::binary('o', 0.0), 1.0 - builder.start[node]);
        builder
            .rows
            .push([(node.0, 1), (opposite, 1)], Sense::Equal, 1);
        let level = level_of[graph.class_of(node)];
        for &child in graph.children(node) {
            // 5c and 5e.
            builder.activity[child].compare(&mut builder.rows, [node.0], Sense::AtMost);
            if let Some(big_m) = levels.big_m() {
                let step = [(level.0, 1), (level_of[child].0, -1)];
                builder.rows.push_big_m(step, [(opposite, big_m)], 1);
            } else {
                levels.order(builder, (level, level_of[child]), [node.0].into_iter());
            }
        }
        // 5g.
        if !kept[node] {
            builder.fix(node.0, 0);
        }
    }
}
