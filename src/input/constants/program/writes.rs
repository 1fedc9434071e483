//! Finds the code that may change a declared name. It goes by names and not by scopes, so it errs towards refusing.

use std::collections::{HashMap, HashSet};

use crate::input::constants::dialect::Dialect;
use crate::input::constants::statement::{Place, Statement};
use crate::input::constants::token::{Gap, Token, partners};

const ASSIGNMENTS: &str = "+= -= *= /= //= %= **= <<= >>= <<<= >>>= |= &= ^= ++ --";
/// Each changes the name that follows it.
const PREFIXES: &str = "++ -- del global nonlocal defparam";
const CHANGING_METHODS: &str = "append extend insert remove pop clear reverse sort fill resize put itemset push \
    push_back pop_back emplace_back erase assign swap iter_mut as_mut copy_from_slice rotate_left rotate_right \
    add set addAll Set SetInt64 SetBit Add Sub Mul Neg Lsh Rsh Mod Exp";
/// Each changes its first argument.
const CHANGING_FUNCTIONS: &str = "memset memcpy memmove fread qsort shuffle reverse Reverse sort Sort Ints fill fill_n \
    copy copyto rotate iota swap transform generate";
/// The furthest that a list of targets or of arguments is followed.
const LONGEST: usize = 64;

struct Code<'a> {
    tokens: &'a [Token],
    partners: Vec<usize>,
    dialect: Dialect,
    /// The places at which each name gets a value, and whether in an element.
    writes: HashMap<String, Vec<(usize, bool)>>,
}

/// Sets `changed_at`. An assignment to an element of an array that has values is a change, and no declaration.
pub fn mark(statements: &mut Vec<Statement>, tokens: &[Token], dialect: Dialect) {
    let key = |statement: &Statement| statement.head.name.text.clone();
    let whole: HashSet<_> = statements.iter().filter(|it| it.value.is_some() && !it.is_element()).map(key).collect();
    let has_values =
        |name: &str| whole.contains(name) || name.rsplit('.').next().is_some_and(|member| whole.contains(member));
    statements.retain(|it| !it.is_element() || !has_values(&it.head.name.text));
    let declaring: HashSet<_> = statements.iter().map(|it| std::ptr::from_ref(it.head.name)).collect();
    let mut code = Code { tokens, partners: partners(tokens), dialect, writes: HashMap::new() };
    code.find_assignments();
    code.find_changes_through_others();

    let (mut changes, mut of_members) = (HashMap::new(), HashMap::new());
    for (name, writes) in &code.writes {
        let places =
            writes.iter().map(|(at, _)| &tokens[*at]).filter(|token| !declaring.contains(&std::ptr::from_ref(*token)));
        let Some(line) = places.map(|token| token.line).min() else { continue };
        changes.insert(name.as_str(), line);
        if let Some((_, member)) = name.rsplit_once('.') {
            of_members.entry(member).and_modify(|first: &mut usize| *first = line.min(*first)).or_insert(line);
        }
    }
    let overrides = code.overrides();
    let mut is_safe = false;
    for statement in statements {
        let (head, name) = (&statement.head, key(statement));
        // Java's `final` fixes only which array it is.
        let is_array = head.kind.iter().any(|token| token.is("[ <")) || !head.brackets.is_empty();
        is_safe = head.is_fixed() && !(dialect == Dialect::Java && is_array) || is_safe && statement.continues;
        let as_member =
            of_members.get(name.as_str()).filter(|_| statement.container > 0 && statement.place != Place::Local);
        let is_parameter = !head.kind.iter().any(|token| token.is("localparam constant")) && !head.is_macro;
        let changed = changes.get(name.as_str()).or(as_member).filter(|_| !is_safe);
        statement.changed_at = changed.or(overrides.get(&name).filter(|_| is_parameter)).copied();
    }
}

impl Code<'_> {
    fn is(&self, at: usize, words: &str) -> bool {
        self.tokens.get(at).is_some_and(|token| token.is(words))
    }

    fn is_name(&self, at: usize) -> bool {
        self.tokens.get(at).is_some_and(Token::is_name)
    }

    fn note(&mut self, name: &str, at: usize, is_element: bool) {
        self.writes.entry(name.into()).or_default().push((at, is_element));
    }

    /// Where a target ends, with its indices and fields.
    fn target_end(&self, at: usize) -> usize {
        let mut end = at + 1;
        for _ in 0..LONGEST {
            let is_field = self.tokens.get(end).is_some_and(Token::is_member);
            if !is_field && !self.is(end, if self.dialect == Dialect::Vhdl { "(" } else { "[" }) {
                break;
            }
            end = self.partners[end].max(end) + 1;
        }
        end
    }

    fn find_assignments(&mut self) {
        let (tokens, mut depth) = (self.tokens, 0);
        for (at, token) in tokens.iter().enumerate() {
            depth = (depth + token.nesting()).max(0);
            if !token.is_name() {
                continue;
            }
            let (name, end, before) = (token.text.clone(), self.target_end(at), at.wrapping_sub(1));
            if let Some((owner, method)) = name.rsplit_once('.')
                && (CHANGING_METHODS.split_whitespace().any(|it| it == method) && self.is(at + 1, "(")
                    || method == "flat")
            {
                self.note(owner, at, true);
            }
            let is_lent = self.is(before, "mut") && self.is(at.wrapping_sub(2), "&")
                // As in `for (auto &tap : taps)`.
                || self.is(before, ":") && self.is(at.wrapping_sub(3), "&") && !self.is(at.wrapping_sub(5), "const")
                || self.dialect == Dialect::Verilog && self.is(before, ",") && self.is(at.wrapping_sub(4), "$readmemh $readmemb");
            let is_loop_variable =
                self.dialect == Dialect::Python && self.is(before, "for") && tokens[before].column == 0;
            let is_prefixed = self.is(before, PREFIXES) && (tokens[before].is_word || token.gap != Gap::Line);
            if is_lent
                || is_loop_variable
                || is_prefixed
                || self.is(end, ASSIGNMENTS) && self.dialect != Dialect::Vhdl
                || self.is_assigned(at, depth)
            {
                self.note(
                    &name,
                    at,
                    is_lent
                        || end > at + 1
                        || self.is(before, "*")
                        || self.dialect == Dialect::Python && !self.is(end, "="),
                );
            }
        }
    }

    fn is_assigned(&self, at: usize, depth: isize) -> bool {
        let (mut end, before) = (self.target_end(at), at.wrapping_sub(1));
        let starts_statement = at == 0 || self.is(before, "; begin end else then loop ) : => initial");
        match self.dialect {
            Dialect::Vhdl => self.is(end, ":= <=") && starts_statement,
            Dialect::Verilog => self.is(end, "=") || self.is(end, "<=") && starts_statement,
            Dialect::Python | Dialect::Go => {
                for _ in 0..LONGEST {
                    end = if self.is(end, ",") && self.is_name(end + 1) { self.target_end(end + 1) } else { break };
                }
                self.is(end, "=") && (depth == 0 || self.dialect == Dialect::Go)
            }
            // After a type, it is another variable of this name.
            _ => self.is(end, "=") && (!self.is_name(before) || self.is(before, "else do")),
        }
    }

    fn changes_elements(&self, name: &str, within: std::ops::Range<usize>) -> bool {
        let writes = self.writes.get(name).map_or(&[][..], Vec::as_slice);
        let from = &writes[writes.partition_point(|(at, _)| *at < within.start)..];
        from.iter().take_while(|(at, _)| *at < within.end).take(LONGEST).any(|(_, is_element)| *is_element)
    }

    /// The places of the names in each argument of a call, or in each parameter.
    fn arguments(&self, opening: usize) -> Vec<Vec<usize>> {
        let (mut arguments, mut depth) = (vec![Vec::new()], 0);
        for at in opening + 1..self.partners[opening].min(opening + LONGEST) {
            depth += self.tokens[at].nesting();
            if depth == 0 && self.is(at, ",") {
                arguments.push(Vec::new());
            } else if self.is_name(at)
                && (!self.is(at + 1, "[") || self.is(at - 1, "&") || self.is(at + 2, ": ]") || self.is_name(at - 1))
            {
                arguments.last_mut().into_iter().for_each(|names| names.push(at));
            }
        }
        arguments
    }

    /// Where the body of a function ends, if it is defined at this name.
    fn body_end(&self, at: usize) -> Option<usize> {
        let (tokens, after) = (self.tokens, self.partners[at + 1] + 1);
        if self.dialect == Dialect::Python {
            let column = tokens.get(at.wrapping_sub(1)).filter(|it| it.is("def"))?.column;
            let is_outside = |&it: &usize| tokens[it].gap == Gap::Line && tokens[it].column <= column;
            return Some((after..tokens.len()).find(is_outside).unwrap_or(tokens.len()));
        }
        let opening = (after..after + 8).find(|&it| self.is(it, "{ ; )")).filter(|&it| self.is(it, "{"))?;
        Some(self.partners[opening])
    }

    /// An array is changed through another name for it, or by a function that gets it.
    fn find_changes_through_others(&mut self) {
        let tokens = self.tokens;
        let calls = Vec::from_iter((0..tokens.len()).filter(|&at| self.is_name(at) && self.is(at + 1, "(")));
        let function = |at: usize| tokens[at].text.rsplit('.').next().unwrap_or_default();
        let mut changing: HashSet<_> = CHANGING_FUNCTIONS.split_whitespace().map(|name| (name, 0)).collect();
        if self.dialect != Dialect::Go {
            changing.remove(&("copy", 0));
        }
        changing.extend([("arraycopy", 2), ("transform", 2)]);
        let mut definitions = HashSet::new();
        for (at, end) in calls
            .iter()
            .filter_map(|&at| Some((at, self.body_end(at)?)))
            .filter(|(at, _)| !self.is(*at, "if for while switch"))
        {
            definitions.insert(at);
            let parameters =
                self.arguments(at + 1).into_iter().filter(|names| names.first().is_none_or(|&it| !self.is(it, "self")));
            let is_changed =
                |names: &Vec<usize>| names.iter().any(|&name| self.changes_elements(&tokens[name].text, at..end));
            changing.extend(
                parameters.enumerate().filter(|(_, names)| is_changed(names)).map(|(place, _)| (function(at), place)),
            );
        }
        let mut changed = Vec::new();
        // `np.sort` makes a copy.
        for &at in calls.iter().filter(|at| !definitions.contains(at) && !self.is(**at, "np.sort numpy.sort")) {
            let arguments = self.arguments(at + 1).into_iter().enumerate();
            changed.extend(
                arguments.filter(|(place, _)| changing.contains(&(function(at), *place))).flat_map(|(_, names)| names),
            );
        }
        for at in (2..tokens.len())
            .filter(|&at| self.is_name(at) && (!self.is(at + 1, "[") || self.is(at - 1, "&") || self.is(at + 2, ":")))
        {
            let equals = at - 1 - usize::from(self.is(at - 1, "&"));
            let is_alone = tokens.get(at + 1).is_none_or(|next| next.is("; , [") || next.gap == Gap::Line);
            let is_slice_copy = self.dialect == Dialect::Python && self.is(at + 1, "[");
            let is_alias =
                equals > 0 && self.is(equals, "= :=") && is_alone && !is_slice_copy && self.is_name(equals - 1);
            if is_alias && self.changes_elements(&tokens[equals - 1].text, equals..tokens.len()) {
                changed.push(at);
            }
        }
        for at in changed {
            let name = tokens[at].text.trim_end_matches(".begin").trim_end_matches(".data");
            self.note(name, at, true);
        }
    }

    /// The line on which an instance in the same file sets each parameter or generic.
    fn overrides(&self) -> HashMap<String, usize> {
        let tokens = self.tokens;
        let is_unit =
            |at: &usize| self.is(*at, "module entity") && self.is_name(at + 1) && !self.is(at.wrapping_sub(1), "end :");
        let mut units: HashMap<_, _> =
            (0..tokens.len()).filter(is_unit).map(|at| (tokens[at + 1].text.as_str(), Some(at))).collect();
        let mut overrides = HashMap::new();
        for (at, token) in tokens.iter().enumerate().filter(|(at, _)| !self.is(at.wrapping_sub(1), "module")) {
            let name = token.text.rsplit('.').next().unwrap_or_default();
            if self.is(at.wrapping_sub(1), "defparam") {
                overrides.insert(name.into(), token.line);
            }
            let opening = (at + 2..at + 4).find(|&it| self.is(it, "(") && self.is(at + 1, "# generic"));
            let Some((opening, unit)) = opening.zip(units.get_mut(name)) else { continue };
            let inside = opening..self.partners[opening].min(opening + 8 * LONGEST);
            let mut set = Vec::from_iter(inside.filter(|&it| tokens[it].is_member() || self.is(it + 1, "=>")));
            if let Some(start) = unit.take_if(|_| set.is_empty()) {
                // Values by position may be for any of them.
                let own =
                    (start + 1..tokens.len()).take_while(|&it| !self.is(it, "endmodule module entity architecture"));
                set.extend(own.filter(|&it| self.is(it + 1, "= :")));
            }
            overrides.extend(set.iter().map(|&it| (tokens[it].text.trim_start_matches('.').into(), token.line)));
        }
        overrides
    }
}
