//! Knuth's Algorithm X on dancing links, as a stream of covers.

#[derive(Clone, Copy)]
struct Link {
    up: usize,
    down: usize,
    /// The next cell of the same option, in a ring.
    right: usize,
    left: usize,
    item: usize,
    option: usize,
}

/// The first cells head the items, and the one after them heads the ring of uncovered items.
pub struct DancingLinks {
    cells: Vec<Link>,
    root: usize,
    /// The cell that each level has chosen.
    chosen: Vec<usize>,
    started: bool,
}

impl DancingLinks {
    pub fn new(items: usize, options: impl Iterator<Item = Vec<usize>>) -> Self {
        let ring = |first: usize, count: usize, index: usize| {
            (first + (index + count - 1) % count, first + (index + 1) % count)
        };
        let head = |item| {
            let (left, right) = ring(0, items + 1, item);
            Link { up: item, down: item, left, right, item, option: 0 }
        };
        let mut cells: Vec<Link> = (0..=items).map(head).collect();
        for (option, covered) in options.enumerate() {
            let first = cells.len();
            for (index, &item) in covered.iter().enumerate() {
                let ((left, right), up) = (ring(first, covered.len(), index), cells[item].up);
                (cells[up].down, cells[item].up) = (first + index, first + index);
                cells.push(Link { up, down: item, left, right, item, option });
            }
        }
        Self { cells, root: items, chosen: Vec::new(), started: false }
    }

    /// The options of the next cover, in the order of their first items.
    pub fn next_cover(&mut self) -> Option<Vec<usize>> {
        let mut descending = !std::mem::replace(&mut self.started, true);
        loop {
            let previous = if descending {
                let item = self.cells[self.root].right;
                if item == self.root {
                    return Some(self.chosen.iter().map(|&cell| self.cells[cell].option).collect());
                }
                self.cover(item);
                item
            } else {
                let cell = self.chosen.pop()?;
                self.each_other(cell, |cell| cell.left, |links, other| links.uncover(links.cells[other].item));
                cell
            };
            let cell = self.cells[previous].down;
            descending = cell > self.root;
            if descending {
                self.each_other(cell, |cell| cell.right, |links, other| links.cover(links.cells[other].item));
                self.chosen.push(cell);
            } else {
                self.uncover(cell);
            }
        }
    }

    fn each_other(&mut self, start: usize, next: fn(&Link) -> usize, mut visit: impl FnMut(&mut Self, usize)) {
        let mut cell = next(&self.cells[start]);
        while cell != start {
            visit(self, cell);
            cell = next(&self.cells[cell]);
        }
    }

    fn cover(&mut self, item: usize) {
        let Link { left, right, .. } = self.cells[item];
        (self.cells[left].right, self.cells[right].left) = (right, left);
        let unlink = |links: &mut Self, cell: usize| {
            let Link { up, down, .. } = links.cells[cell];
            (links.cells[up].down, links.cells[down].up) = (down, up);
        };
        self.each_other(item, |cell| cell.down, |links, row| links.each_other(row, |cell| cell.right, unlink));
    }

    fn uncover(&mut self, item: usize) {
        let relink = |links: &mut Self, cell: usize| {
            let Link { up, down, .. } = links.cells[cell];
            (links.cells[up].down, links.cells[down].up) = (cell, cell);
        };
        self.each_other(item, |cell| cell.up, |links, row| links.each_other(row, |cell| cell.left, relink));
        let Link { left, right, .. } = self.cells[item];
        (self.cells[left].right, self.cells[right].left) = (item, item);
    }
}
