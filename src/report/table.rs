//! The results as one polars table. Every rank, group and pairing of designs comes from here.

use crate::runner::columns;
use std::ops::Deref;
use std::sync::OnceLock;

use clap::ValueEnum;
use polars_core::prelude::*;
use polars_ops::prelude::*;

use super::cost::Cost;
use super::frame::{self, firsts, joined, numbers, parts, reals, sorted};
use crate::runner::row::Row;

/// What an instance is built for, on whatever target.
pub const TASK: [&str; 12] = [
    "instance",
    "input_width",
    "signed",
    "output_bits",
    "rounding",
    "job",
    "overflow",
    "input_widths",
    "modulo",
    "lazy",
    "divide_by",
    "input_max",
];
/// Designs compete within a group.
const GROUP: [&str; 13] = [
    "instance",
    "target",
    "input_width",
    "signed",
    "output_bits",
    "rounding",
    "job",
    "overflow",
    "input_widths",
    "modulo",
    "lazy",
    "divide_by",
    "input_max",
];
/// What makes two rows the same design.
const DESIGN: [&str; 18] = [
    "instance",
    "strategy",
    "target",
    "input_width",
    "signed",
    "output_bits",
    "rounding",
    "pipeline",
    "clock_mhz",
    "ports",
    "max_dsps",
    "job",
    "overflow",
    "input_widths",
    "modulo",
    "lazy",
    "divide_by",
    "input_max",
];

pub struct Table {
    pub rows: Vec<Row>,
    /// The same, with each one's number as `row`, and that of the first of its group as `group`.
    pub frame: DataFrame,
    /// For each cost.
    standings: Vec<Standing>,
}

struct Standing {
    figures: Float64Chunked,
    scores: Float64Chunked,
    ranks: OnceLock<Float64Chunked>,
}

/// A row, and how it stands in its table.
#[derive(Clone, Copy)]
pub struct RankedRow<'a> {
    table: &'a Table,
    pub number: usize,
}

impl Table {
    pub fn new(rows: Vec<Row>) -> PolarsResult<Self> {
        let mut frame = frame::of(&rows, columns::RESULTS)?.with_row_index("row".into(), None)?;
        frame.with_column(frame["signed"].bool()?.fill_null_with_values(false)?.into_column())?;
        let keys = frame.select(GROUP.into_iter().chain(["row"]))?;
        let groups = joined(&keys, &firsts(&keys, &GROUP)?, &GROUP, JoinType::Left)?;
        frame.with_column(groups["row_right"].clone().with_name("group".into()))?;
        Self::of(rows, frame)
    }

    fn of(rows: Vec<Row>, frame: DataFrame) -> PolarsResult<Self> {
        let standing = |cost: &Cost| {
            Ok(Standing { figures: cost.figures(&frame)?, scores: cost.scores(&frame)?, ranks: OnceLock::new() })
        };
        Ok(Self { standings: Cost::value_variants().iter().map(standing).collect::<PolarsResult<_>>()?, rows, frame })
    }

    /// With each group in the order of `cost`, and the ranks filled in. Groups keep the order they came in.
    pub fn ranked(rows: Vec<Row>, cost: Cost) -> PolarsResult<Self> {
        let given = Self::new(rows)?;
        let mut order = given.with_scores(&[("first", cost.for_ranking()), ("second", Cost::BitAdds)])?;
        order.with_column(given.frame["status"].str()?.not_equal("ok").with_name("fails".into()).into_column())?;
        let with_blocks = cost.for_ranking().scores_without(&["rams"], &given.frame)?;
        order.with_column(given.blocks()?.with_name("blocks".into()).into_column())?;
        order.with_column(with_blocks.with_name("with blocks".into()).into_column())?;
        let order = sorted(&order, &["group", "fails", "first", "blocks", "with blocks", "second"])?;
        let rows = given.designs_of(&order)?.into_iter().map(|design| Row::clone(&design)).collect();
        let frame = given.frame.take(order["row"].idx()?)?.drop("row")?.with_row_index("row".into(), None)?;
        let mut table = Self::of(rows, frame)?;
        for (number, pareto) in table.pareto_front()?.into_iter().enumerate() {
            let [by_bit_adds, by_area] = [Cost::BitAdds, Cost::Area].map(|cost| table.design(number).rank(cost));
            let row = &mut table.rows[number];
            (row.verdict.rank_bit_adds, row.verdict.pareto) = (by_bit_adds, pareto);
            (row.verdict.rank_luts, row.verdict.rank_area) =
                (row.measured.luts.and(by_area), row.measured.area.and(by_area));
        }
        Ok(table)
    }

    /// `row`, `group`, and the scores of some costs under the names given.
    pub fn with_scores(&self, costs: &[(&str, Cost)]) -> PolarsResult<DataFrame> {
        let column = |&(name, cost): &(&str, Cost)| {
            self.standings[cost as usize].scores.clone().with_name(name.into()).into_column()
        };
        self.frame.select(["row", "group"])?.hstack(&Vec::from_iter(costs.iter().map(column)))
    }

    /// Over the whole table, by group and then by score, a rank counts the designs of earlier groups too. Those are taken off.
    fn ranks_within_groups(&self, scores: &Float64Chunked) -> PolarsResult<Float64Chunked> {
        let order = frame::ranks(scores, RankMethod::Dense)?;
        let groups = reals(&self.frame, "group")? * (scores.len() + 1) as f64 + &order * 0.0;
        Ok(frame::ranks(&(&groups + &order), RankMethod::Min)? - frame::ranks(&groups, RankMethod::Min)? + 1.0)
    }

    fn blocks(&self) -> PolarsResult<Float64Chunked> {
        reals(&self.frame, "dsps")?.fill_null_with_values(0.0)
    }

    /// In area, a design with DSP blocks is ranked among those of its group that use no more. Where none of the group has
    /// a budget it takes no rank, since scripts read a `rank_luts` of 1 there as the best without blocks.
    fn ranks(&self, cost: Cost) -> PolarsResult<Float64Chunked> {
        let (ranks, blocks) = (self.ranks_within_groups(&self.standings[cost as usize].scores)?, self.blocks()?);
        if !cost.is_area() || !blocks.gt(0.0).any() {
            return Ok(ranks);
        }
        let own = [("score", cost.scores_without(&["rams"], &self.frame)?), ("blocks", blocks)];
        let own = own.map(|(name, column)| column.with_name(name.into()).into_column());
        let points = self.frame.select(["row", "group"])?.hstack(&own)?.drop_nulls::<String>(None)?;
        let budgeted = self.frame.filter(&reals(&self.frame, "max_dsps")?.gt_eq(0.0))?.select(["row", "group"])?;
        let entrants = points.filter(&reals(&points, "blocks")?.gt(0.0))?;
        let entrants =
            joined(&entrants, &firsts(&budgeted, &["group"])?.select(["group"])?, &["group"], JoinType::Inner)?;
        let duels = joined(&entrants, &points, &["group"], JoinType::Inner)?;
        let [score, blocks] = ["score", "blocks"].map(|name| lead(&duels, name));
        let lost = duels.filter(&(score?.gt(0.0) & blocks?.gt_eq(0.0)))?;
        let mut ranks = Vec::from_iter(ranks.iter());
        for number in [numbers(&entrants, "row")?, numbers(&lost, "row")?].concat().into_iter().flatten() {
            ranks[number] = Some(ranks[number].unwrap_or(0.0) + 1.0);
        }
        Ok(ranks.into_iter().collect())
    }

    /// For each design with an area and an fmax, whether none of its group beats it in one and equals it in the other at least.
    fn pareto_front(&self) -> PolarsResult<Vec<Option<bool>>> {
        let points = self.with_scores(&[("area", Cost::Area), ("speed", Cost::FmaxMhz)])?.drop_nulls::<String>(None)?;
        let duels = joined(&points, &points, &["group"], JoinType::Inner)?;
        let (area, speed) = (lead(&duels, "area")?, lead(&duels, "speed")?);
        let lost = duels.filter(&(area.gt_eq(0.0) & speed.gt_eq(0.0) & (area + speed).gt(0.0)))?;
        let mut front = vec![None; self.rows.len()];
        for (designs, is_on_front) in [(points, true), (lost, false)] {
            numbers(&designs, "row")?.into_iter().flatten().for_each(|number| front[number] = Some(is_on_front));
        }
        Ok(front)
    }

    pub fn design(&self, number: usize) -> RankedRow<'_> {
        RankedRow { table: self, number }
    }

    pub fn designs(&self) -> impl Iterator<Item = RankedRow<'_>> {
        (0..self.rows.len()).map(|number| self.design(number))
    }

    /// Those that the column `row` of a derived frame names.
    pub fn designs_of(&self, derived: &DataFrame) -> PolarsResult<Vec<RankedRow<'_>>> {
        Ok(numbers(derived, "row")?.into_iter().flatten().map(|number| self.design(number)).collect())
    }

    /// The designs that are equal in some columns, in the order in which they first come.
    pub fn split(&self, by: &[&str]) -> PolarsResult<Vec<Vec<RankedRow<'_>>>> {
        let designs = |places: Vec<IdxSize>| places.into_iter().map(|place| self.design(place as usize)).collect();
        Ok(parts(&self.frame, by)?.into_iter().map(designs).collect())
    }

    pub fn groups(&self) -> PolarsResult<Vec<Vec<RankedRow<'_>>>> {
        self.split(&["group"])
    }

    /// Of a table that holds several runs: the rows of each design.
    pub fn histories(&self) -> PolarsResult<Vec<Vec<RankedRow<'_>>>> {
        self.split(&DESIGN)
    }

    /// Each of its designs with the same in a later table, and then those that only the later has.
    /// The `unknown` columns tell no designs apart.
    pub fn paired<'a>(&'a self, later: &'a Self, unknown: &[&str]) -> PolarsResult<Vec<[Option<RankedRow<'a>>; 2]>> {
        let key = Vec::from_iter(DESIGN.into_iter().filter(|column| !unknown.contains(column)));
        let [old, new] = [self, later].map(|table| table.frame.select(key.iter().copied().chain(["row"])));
        let pairs = sorted(&joined(&old?, &new?, &key, JoinType::Full)?, &["row", "row_right"])?;
        let pairs = numbers(&pairs, "row")?.into_iter().zip(numbers(&pairs, "row_right")?);
        Ok(pairs
            .map(|(old, new)| [old.map(|number| self.design(number)), new.map(|number| later.design(number))])
            .collect())
    }
}

/// By how much the right design of each pair is better in a score.
fn lead(duels: &DataFrame, score: &str) -> PolarsResult<Float64Chunked> {
    Ok(reals(duels, score)? - reals(duels, &format!("{score}_right"))?)
}

impl<'a> RankedRow<'a> {
    pub fn row(self) -> &'a Row {
        &self.table.rows[self.number]
    }

    pub fn figure(self, cost: Cost) -> Option<f64> {
        self.table.standings[cost as usize].figures.get(self.number)
    }

    /// The figure, if the design competes with it.
    pub fn competing(self, cost: Cost) -> Option<f64> {
        self.table.standings[cost as usize].scores.get(self.number).and(self.figure(cost))
    }

    /// 1 is the best of its group, and equal designs share a rank.
    pub fn rank(self, cost: Cost) -> Option<u64> {
        let ranks = &self.table.standings[cost as usize].ranks;
        let ranks = ranks.get_or_init(|| self.table.ranks(cost).expect("the columns are numbers"));
        ranks.get(self.number).map(|rank| rank as u64)
    }
}

impl Deref for RankedRow<'_> {
    type Target = Row;

    fn deref(&self) -> &Row {
        self.row()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runner::row::Status;

    #[test]
    fn ties_share_a_rank_and_dsp_designs_meet_those_with_no_more_blocks() {
        let row = |name: &str, luts, fmax, change: fn(&mut Row)| {
            let mut row = Row::default();
            (row.key.strategy, row.measured.luts, row.measured.fmax_mhz) = (name.into(), Some(luts), Some(fmax));
            change(&mut row);
            row
        };
        let rows = vec![
            row("failed", 1, 999.0, |row| row.verdict.status = Status::Failed),
            row("dsp", 5, 300.0, |row| (row.measured.dsps, row.key.max_dsps) = (Some(2), Some(2))),
            row("wasteful", 20, 300.0, |row| row.measured.dsps = Some(3)),
            row("frugal", 7, 300.0, |row| row.measured.dsps = Some(1)),
            row("rom", 0, 300.0, |row| row.measured.rams = Some(1)),
            row("fast", 30, 200.0, |_| ()),
            row("small", 10, 100.0, |_| ()),
            row("beaten", 10, 90.0, |_| ()),
            row("alone", 99, 1.0, |row| row.key.target = "other".into()),
            row("unbudgeted", 1, 1.0, |row| (row.key.target, row.measured.dsps) = ("other".into(), Some(1))),
        ];
        let rows = Table::ranked(rows, Cost::Luts).unwrap().rows;
        let ranked: Vec<_> =
            rows.iter().map(|row| (row.key.strategy.as_str(), row.verdict.rank_luts, row.verdict.pareto)).collect();
        let expected = [
            ("small", Some(1), Some(true)),
            ("beaten", Some(1), Some(false)),
            ("fast", Some(3), Some(true)),
            ("rom", None, None),
            ("frugal", Some(1), None),
            ("dsp", Some(1), None),
            ("wasteful", Some(5), None),
            ("failed", None, None),
            ("alone", Some(1), Some(true)),
            ("unbudgeted", None, None),
        ];
        assert_eq!(ranked, expected);
    }
}
