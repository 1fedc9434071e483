//! Finds the declarations in Verilog, SystemVerilog and VHDL.

use super::outline::{Outline, Position, value_len};
use crate::input::constants::dialect::Dialect;
use crate::input::constants::statement::Place;
use crate::input::constants::token::{DEFINE, Gap, Token, partners};

const UNITS: &str = "module package interface class program entity architecture";
const PROCESSES: &str = "always always_ff always_comb always_latch";
/// None is part of a declaration's head.
const STRUCTURE: &str = "begin end if else case casez casex endcase default for foreach while repeat forever initial \
    generate endgenerate endmodule endpackage endinterface endclass return import defparam posedge negedge or";
/// Each stands outside any process.
const ITEMS: &str = "assign initial localparam parameter wire generate endgenerate endmodule";
const LONGEST_HEAD: usize = 80;

pub fn of_verilog(tokens: &[Token]) -> Outline<'_> {
    let (mut outline, partners) = (Outline::new(Dialect::Verilog), partners(tokens));
    let has_processes = tokens.iter().any(|token| token.is(PROCESSES));
    let (mut context, mut in_function, mut in_process, mut at) = (Position::default(), false, false, 0);
    // The end of the last declaration, if that may go on.
    let mut comma = None;
    while let Some(token) = tokens.get(at) {
        in_function = token.is("function task") || in_function && !token.is("endfunction endtask");
        in_process = token.is(PROCESSES) || in_process && !token.is(ITEMS);
        context.container += usize::from(token.is(UNITS) || token.is("function task"));
        context.place = if in_function || in_process { Place::Local } else { Place::Outer };
        outline.has_code |= context.place == Place::Local || token.is("if for case");
        let is_keyword = |token: &Token| {
            [UNITS, PROCESSES, STRUCTURE, "function task endfunction endtask"].iter().any(|words| token.is(words))
        };
        if token.is(DEFINE) {
            at += outline.define(&tokens[at..]);
            continue;
        }
        // Parameters and ports are the only declarations in parentheses.
        let follows = move |back: usize, words: &str| at >= back && tokens[at - back].is(words);
        if token.is("(")
            && partners[at] > at
            && !(follows(1, "#") || follows(1, ")") && !in_process || follows(2, UNITS))
        {
            at = partners[at];
        }
        if !token.is_name() || is_keyword(token) || follows(1, UNITS) {
            at += 1;
            continue;
        }
        let mut end = at;
        while let Some(next) =
            tokens.get(end).filter(|it| it.is_name() && !is_keyword(it) && (end == at || !it.is(ITEMS)) || it.is("["))
        {
            end = 1 + if next.is("[") { partners[end].max(end) } else { end };
        }
        let (head, continues) = (&tokens[at..end], comma.is_some_and(|comma| comma + 1 == at) && !token.is(ITEMS));
        let is_assigned = tokens.get(end).is_some_and(|next| next.is("= <="));
        let rest = tokens.get(end + 1..).filter(|_| is_assigned).unwrap_or_default();
        let lacks_semicolon =
            |it: usize| it > 0 && rest[it].gap == Gap::Line && (rest[it].is(ITEMS) || is_keyword(&rest[it]));
        let value = &rest[..value_len(rest, |it| rest[it].is("; ,") || lacks_semicolon(it))];
        let is_typed = head.get(1).is_some_and(Token::is_name)
            || head.last().is_some_and(Token::is_name) && head.len() > 1
            || token.is("reg wire logic localparam parameter");
        if !is_assigned && is_typed {
            outline.declare(head, None, context, continues);
        } else if is_assigned && (is_typed || continues || head.len() > 1 || !has_processes || follows(1, "(")) {
            outline.declare(head, Some(value), context, continues);
        }
        at = end + usize::from(is_assigned) + value.len();
        comma = (is_typed || continues).then_some(at).filter(|&at| tokens.get(at).is_some_and(|it| it.is(",")));
    }
    outline
}

pub fn of_vhdl(tokens: &[Token]) -> Outline<'_> {
    let (mut outline, partners) = (Outline::new(Dialect::Vhdl), partners(tokens));
    let (mut context, mut at) = (Position::default(), 0);
    while let Some(token) = tokens.get(at) {
        let follows = |words: &str| at > 0 && tokens[at - 1].is(words);
        if token.is("process") {
            context.place = if follows("end") { Place::Outer } else { Place::Local };
        }
        context.container += usize::from(token.is(UNITS) || token.is("process"));
        outline.has_code |= token.is("process function procedure generate");
        let rest = &tokens[at..tokens.len().min(at + LONGEST_HEAD)];
        let head_len = || value_len(rest, |it| rest[it].is("; := <= begin process generate"));
        let value_after = |len: usize| {
            let rest = &tokens[at + len + 1..];
            &rest[..value_len(rest, |it| rest[it].is("; constant"))]
        };
        let is_generic = follows("( ;") && rest.get(1).is_some_and(|next| next.is(":"));
        let starts_statement = token.is_name() && (at == 0 || follows("; begin then else =>"));
        if token.is("type subtype") {
            outline.declare(&rest[..head_len()], None, context, false);
        } else if token.is("constant signal variable") || is_generic {
            let len = head_len();
            let value = rest.get(len).filter(|next| next.is(":=")).map(|_| value_after(len));
            let context =
                Position { place: if token.is("variable") { Place::Local } else { context.place }, ..context };
            outline.declare(&rest[..len], value, context, false);
            at += len + value.map_or(0, <[_]>::len).saturating_sub(1) - usize::from(value.is_none() && len > 0);
        } else if starts_statement {
            let len = 1 + rest.get(1).filter(|next| next.is("(")).map_or(0, |_| partners[at + 1].saturating_sub(at));
            if rest.get(len).is_some_and(|next| next.is("<= := =")) && (len > 1 || !outline.has_code) {
                let value = value_after(len);
                outline.declare(&rest[..len], Some(value), context, false);
                at += len + value.len();
            }
        }
        at += 1;
    }
    outline
}
