//! Combinational Verilog that simulates otherwise than it synthesises: a variable that is read before it is
//! written, and a signal whose change does not wake its reader.

use std::collections::{HashMap, HashSet};

use super::signals::Signals;
use crate::input::hdl::tokens::{HdlToken, bracketed, next_outside_brackets, pieces, sections, text_at};

const ASSIGNMENTS: &str = "= <= += -= *= /= %= &= |= ^= <<= >>= <<<= >>>= ++ --";
const DECLARATIONS: &str = "input output inout reg integer logic bit int automatic var";
const DEEPEST: usize = 200;

/// A name, with the brackets and fields that follow it.
#[derive(Clone, Copy)]
struct Access<'a> {
    name: HdlToken<'a>,
    select: &'a [HdlToken<'a>],
}

impl Access<'_> {
    /// The least and the greatest index, where they are plain numbers.
    fn range(&self) -> Option<[i64; 2]> {
        let [left, right] = match self.select {
            [_, index, _] => [index; 2],
            [_, left, colon, right, _] if colon.text == ":" => [left, right],
            _ => return None,
        };
        let (left, right): (i64, i64) = (left.text.parse().ok()?, right.text.parse().ok()?);
        Some([left.min(right), left.max(right)])
    }

    fn is_same(&self, other: &Self) -> bool {
        self.select.iter().map(|token| token.text).eq(other.select.iter().map(|token| token.text))
    }
}

fn common(a: [i64; 2], b: [i64; 2]) -> Option<[i64; 2]> {
    Some([a[0].max(b[0]), a[1].min(b[1])]).filter(|[low, high]| low <= high)
}

/// Every name in an expression, also inside brackets.
fn accesses<'a>(tokens: &'a [HdlToken<'a>]) -> impl Iterator<Item = Access<'a>> {
    // `$bits` and its like read only a type.
    let is_read = |&place: &usize| {
        let before = |back: usize| place.checked_sub(back).map_or("", |place| tokens[place].text);
        tokens[place].is_word() && before(1) != "." && !["$bits", "$size", "$left", "$high"].contains(&before(2))
    };
    (0..tokens.len()).filter(is_read).map(|place| access_at(tokens, place))
}

fn access_at<'a>(tokens: &'a [HdlToken<'a>], place: usize) -> Access<'a> {
    let mut end = place + 1;
    while let mark @ ("[" | ".") = text_at(tokens, end) {
        end = if mark == "[" { bracketed(tokens, end).1 } else { tokens.len().min(end + 2) };
    }
    Access { name: tokens[place], select: &tokens[place + 1..end] }
}

/// A read, with what was written of its variable before it.
struct Read<'a> {
    access: Access<'a>,
    written: Vec<Access<'a>>,
    /// Under a condition in a loop, it may be meant for a later round.
    may_be_late: bool,
}

impl Read<'_> {
    fn misses(&self, write: &Access) -> bool {
        let (read, is_whole) = (self.access, |access: &Access| access.select.is_empty());
        let both = match (read.range(), write.range()) {
            (Some(read), Some(write)) if common(read, write).is_none() => return false,
            (Some(read), Some(write)) => common(read, write),
            _ if !is_whole(&read) && !is_whole(write) && !read.is_same(write) => return false,
            (read, write) => read.or(write),
        };
        let is_apart = |earlier: &Access| earlier.range().zip(both).is_some_and(|(a, b)| common(a, b).is_none());
        !self.may_be_late && self.written.iter().all(is_apart)
    }
}

type ByName<'a, T> = HashMap<&'a str, Vec<T>>;

/// One pass through a statement, in the order in which it runs.
#[derive(Default)]
struct Walk<'a> {
    tokens: &'a [HdlToken<'a>],
    place: usize,
    /// On the way to here, by `=`.
    written: ByName<'a, Access<'a>>,
    reads: ByName<'a, Read<'a>>,
    too_early: Vec<HdlToken<'a>>,
    loops: usize,
    conditions_in_loops: usize,
}

impl<'a> Walk<'a> {
    fn through(tokens: &'a [HdlToken<'a>], place: usize) -> Self {
        let mut walk = Self { tokens, place, ..Self::default() };
        walk.statement(0);
        walk
    }

    fn peek(&self) -> &'a str {
        text_at(self.tokens, self.place)
    }

    fn read(&mut self, expression: &'a [HdlToken<'a>]) {
        let has_choice = self.loops > 0 && expression.iter().any(|token| token.text == "?");
        let may_be_late = has_choice || self.conditions_in_loops > 0;
        for access in accesses(expression) {
            let written = self.written.get(access.name.text).cloned().unwrap_or_default();
            if written.iter().all(|earlier| earlier.range().is_some()) {
                self.reads.entry(access.name.text).or_default().push(Read { access, written, may_be_late });
            }
        }
    }

    fn write(&mut self, write: Access<'a>) {
        let reads = self.reads.get(write.name.text).into_iter().flatten();
        self.too_early.extend(reads.filter(|read| read.misses(&write)).map(|read| read.access.name).take(1));
        self.written.entry(write.name.text).or_default().push(write);
    }

    fn header(&mut self) -> &'a [HdlToken<'a>] {
        let inside;
        (inside, self.place) = bracketed(self.tokens, self.place + 1);
        inside
    }

    fn statement(&mut self, depth: usize) {
        match self.peek() {
            _ if depth > DEEPEST => self.place = self.tokens.len(),
            "begin" => {
                self.place += if text_at(self.tokens, self.place + 1) == ":" { 3 } else { 1 };
                while !["end", ""].contains(&self.peek()) {
                    self.statement(depth + 1);
                }
                self.place += if text_at(self.tokens, self.place + 1) == ":" { 3 } else { 1 };
            }
            "unique" | "unique0" | "priority" => {
                self.place += 1;
                self.statement(depth + 1);
            }
            "`else" | "`endif" => self.place += 1,
            "`ifdef" | "`ifndef" | "`elsif" => self.place += 2,
            "if" | "case" | "casex" | "casez" => self.branches(depth),
            "for" | "foreach" | "while" | "repeat" => {
                pieces(self.header(), ";").into_iter().take(2).for_each(|clause| self.assignment(clause));
                self.loops += 1;
                self.statement(depth + 1);
                self.loops -= 1;
            }
            _ => {
                let end = next_outside_brackets(self.tokens, self.place, ";");
                self.assignment(self.tokens.get(self.place..end).unwrap_or_default());
                self.place = end + 1;
            }
        }
    }

    /// A branch does not see what its siblings write. What any of them writes counts afterwards.
    fn branches(&mut self, depth: usize) {
        let (is_case, in_loop) = (self.peek() != "if", usize::from(self.loops > 0));
        let condition = self.header();
        self.read(condition);
        self.conditions_in_loops += in_loop;
        let (before, mut after) = (self.written.clone(), self.written.clone());
        let mut branch = |walk: &mut Self| {
            walk.statement(depth + 1);
            if in_loop == 0 {
                for (name, writes) in std::mem::replace(&mut walk.written, before.clone()) {
                    after.entry(name).or_default().extend(&writes[before.get(name).map_or(0, Vec::len)..]);
                }
            }
        };
        if is_case {
            while !["endcase", ""].contains(&self.peek()) {
                let has_colon = self.peek() != "default" || text_at(self.tokens, self.place + 1) == ":";
                let end = if has_colon { next_outside_brackets(self.tokens, self.place, ":") } else { self.place };
                self.read(&self.tokens[self.place..end]);
                self.place = end + 1;
                branch(self);
            }
            self.place += 1;
        } else {
            branch(self);
            if self.peek() == "else" {
                self.place += 1;
                branch(self);
            }
        }
        self.conditions_in_loops -= in_loop;
        if in_loop == 0 {
            self.written = after;
        }
    }

    fn assignment(&mut self, statement: &'a [HdlToken<'a>]) {
        let (targets, value) = statement.split_at(next_outside_brackets(statement, 0, ASSIGNMENTS));
        let Some(operator) = value.first() else {
            let is_read =
                statement.first().is_some_and(|first| !first.is(DECLARATIONS) && !first.text.starts_with('$'));
            return self.read(if is_read { statement } else { &[] });
        };
        self.read(if operator.is("= <=") { value } else { statement });
        let mut place = 0;
        while let Some(token) = targets.get(place) {
            let target = access_at(targets, place);
            place += 1 + target.select.len();
            self.read(target.select);
            if token.is_word() && operator.text != "<=" {
                self.write(target);
            }
        }
    }
}

/// For each function, the signals that it reads besides its arguments.
fn hidden_reads<'a>(module: &'a [HdlToken<'a>], signals: &Signals) -> ByName<'a, Access<'a>> {
    let of_function = |function: &'a [HdlToken<'a>]| {
        let statements = pieces(function, ";");
        let name = statements[0][..next_outside_brackets(statements[0], 0, "(")].last()?;
        let declares = |(place, it): &(usize, &&[HdlToken])| *place == 0 || it.iter().any(|word| word.is(DECLARATIONS));
        let own: HashSet<_> =
            statements.iter().enumerate().filter(declares).flat_map(|it| *it.1).map(|it| it.text).collect();
        let is_hidden = |access: &Access| signals.has(access.name.text) && !own.contains(access.name.text);
        Some((name.text, accesses(function).filter(is_hidden).collect()))
    };
    sections(module, "function", "endfunction").into_iter().filter_map(of_function).collect()
}

fn is_listed(read: &Access, list: &[Access], signals: &Signals) -> bool {
    let listed = Vec::from_iter(list.iter().filter(|entry| entry.name.text == read.name.text));
    let ranges: Option<Vec<_>> = listed.iter().map(|entry| entry.range()).collect();
    let wanted = if read.select.is_empty() { signals.range(read.name.text) } else { read.range() };
    let Some((mut ranges, [low, high])) = ranges.zip(wanted) else { return !listed.is_empty() };
    ranges.sort();
    ranges.iter().fold(low, |next, [from, to]| if *from <= next { next.max(to.saturating_add(1)) } else { next }) > high
}

/// Each with its offset.
pub fn remarks(module: &[HdlToken], signals: &Signals) -> Vec<(usize, String)> {
    let (functions, mut remarks) = (hidden_reads(module, signals), Vec::new());
    for (place, token) in module.iter().enumerate() {
        let (list, body) = match (token.text, text_at(module, place + 1), text_at(module, place + 2)) {
            ("always_comb", ..) => (&[][..], place + 1),
            ("assign", ..) if !functions.is_empty() => (&[][..], place + 1),
            ("always", "@", "(") => bracketed(module, place + 2),
            ("always", "@", _) => (&module[place + 2..module.len().min(place + 3)], place + 3),
            _ => continue,
        };
        if list.iter().any(|token| token.is("posedge negedge")) {
            continue;
        }
        let walk = Walk::through(module, body);
        let mut remark = |name: &HdlToken, what: &str| remarks.push((name.at, format!("`{}` {what}", name.text)));
        if let Some(name) = walk.too_early.iter().find(|name| signals.has(name.text) && token.text != "assign") {
            remark(name, "is read before it is written; simulation takes its old value, and synthesis its new one");
        }
        let direct =
            Vec::from_iter(walk.reads.values().flatten().filter(|it| it.written.is_empty()).map(|it| it.access));
        let called = direct.iter().filter_map(|call| functions.get(call.name.text)).flatten();
        let explicit = Vec::from_iter(accesses(list));
        let waking = if explicit.is_empty() { &direct } else { &explicit };
        let is_missing = |read: &&Access| {
            signals.has(read.name.text)
                && !walk.written.contains_key(read.name.text)
                && !is_listed(read, waking, signals)
        };
        let reads =
            direct.iter().filter(|_| !explicit.is_empty()).chain(called).filter(|_| token.text != "always_comb");
        if let Some(read) = reads.filter(is_missing).min_by_key(|read| read.name.at) {
            remark(
                &read.name,
                "is read and not in the sensitivity list; simulation misses its changes, and synthesis does not",
            );
        }
    }
    remarks
}
