//! Finds the assignments in Python.

use super::outline::{Outline, Position, value_len};
use crate::input::constants::dialect::Dialect;
use crate::input::constants::statement::Place;
use crate::input::constants::token::{Gap, Token, nested};

const COMPOUND: &str = "def class async if elif else try except finally with for while";

#[derive(Clone, Copy, Default)]
struct Block {
    /// That of its header.
    column: usize,
    context: Position,
    /// An assignment in a loop declares nothing.
    is_loop: bool,
}

pub fn outline(mut tokens: &[Token]) -> Outline<'_> {
    let (mut outline, mut blocks, mut count) = (Outline::new(Dialect::Python), Vec::<Block>::new(), 0);
    while let Some(first) = tokens.first() {
        let mut line;
        (line, tokens) = tokens.split_at(value_len(tokens, |at| at > 0 && tokens[at].gap == Gap::Line).max(1));
        blocks.truncate(blocks.partition_point(|block| block.column < first.column));
        let mut block = blocks.last().copied().unwrap_or_default();
        if first.is(COMPOUND) || first.is("match case") && line[line.len() - 1].is(":") {
            count += 1;
            block = Block { column: first.column, ..inside(block, line, count) };
            blocks.push(block);
            outline.has_code |= !first.is("class");
            line = line.get(outer(line, ":").map_or(line.len(), |colon| colon + 1)..).unwrap_or_default();
        }
        for statement in line.split(|token| token.is(";")).filter(|_| !block.is_loop) {
            let Some(equals) = outer(statement, "=") else { continue };
            outline.declare_each(&statement[..equals], &statement[equals + 1..], block.context);
        }
    }
    outline
}

fn outer(tokens: &[Token], symbol: &str) -> Option<usize> {
    nested(tokens).find(|(_, depth, token)| *depth == 0 && token.is(symbol)).map(|(at, ..)| at)
}

fn inside(mut block: Block, header: &[Token], number: usize) -> Block {
    let context = &mut block.context;
    match header[0].text.as_str() {
        "def" | "async" => (context.place, context.container, block.is_loop) = (Place::Local, number, false),
        "class" => context.container = number,
        "for" | "while" => block.is_loop = true,
        "with" => {}
        "if" if header.iter().any(|token| token.is("__name__")) => context.place = context.place.max(Place::Aside),
        _ => context.branch = number,
    }
    block
}
