//! Ranks and the Pareto front, within one instance and target. Failed designs take no part.

use std::collections::HashMap;

use clap::ValueEnum;

use crate::runner::row::Row;

/// A column that designs can be ranked by.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
#[value(rename_all = "snake_case")]
pub enum Cost {
    Adders,
    #[value(alias = "bit-adds")]
    BitAdds,
    Depth,
    Latency,
    Luts,
    Ffs,
    Dsps,
    Rams,
    PeriodNs,
    #[value(alias = "fmax")]
    FmaxMhz,
    /// LUTs times the achieved period
    AreaDelay,
    /// Of standard cells; LUTs on an FPGA
    Area,
    PowerMw,
    LogicDelayNs,
    Operations,
}

impl Cost {
    /// The figure as it is shown.
    pub fn of(self, row: &Row) -> Option<f64> {
        let count = |count: Option<u64>| count.map(|count| count as f64);
        match self {
            Self::Adders => count(row.adders),
            Self::BitAdds => count(row.bit_adds),
            Self::Depth => count(row.depth),
            Self::Latency => count(row.latency),
            Self::Luts => count(row.luts),
            Self::Ffs => count(row.ffs),
            Self::Dsps => count(row.dsps),
            Self::Rams => count(row.rams),
            Self::PeriodNs => row.period_ns,
            Self::FmaxMhz => row.fmax_mhz,
            Self::AreaDelay => Some((row.size()? * 1000.0 / row.fmax_mhz?).round()),
            Self::Area => row.size(),
            Self::PowerMw => row.power_mw,
            Self::LogicDelayNs => row.logic_delay_ns,
            Self::Operations => count(row.operations),
        }
    }

    /// What a design competes with, where less is better. LUTs say little beside DSP blocks or RAM.
    pub fn score(self, row: &Row) -> Option<f64> {
        let excluded = matches!(self, Self::Luts | Self::Area | Self::AreaDelay) && row.dsps.max(row.rams) > Some(0);
        let figure = self.of(row).filter(|_| row.is_ok() && !excluded)?;
        Some(if self == Self::FmaxMhz { -figure } else { figure })
    }

    /// Standard cells have no LUTs, so their area stands in.
    pub fn for_ranking(self) -> Self {
        if self == Self::Luts { Self::Area } else { self }
    }

    /// 1 is best, and equal designs share a rank.
    pub fn ranks(self, group: &[Row]) -> Vec<Option<u64>> {
        let mut scores: Vec<f64> = group.iter().filter_map(|row| self.score(row)).collect();
        scores.sort_by(f64::total_cmp);
        group
            .iter()
            .map(|row| self.score(row).map(|own| 1 + scores.partition_point(|&other| other < own) as u64))
            .collect()
    }
}

pub fn same_group(a: &Row, b: &Row) -> bool {
    a.group() == b.group()
}

/// Fills in the ranks, and orders each group by `cost`. Groups keep the order they came in.
pub fn rank(rows: &mut [Row], cost: Cost) {
    let first_seen: HashMap<_, _> = rows.iter().enumerate().rev().map(|(place, row)| (row.group(), place)).collect();
    let mut placed: Vec<_> = rows.iter().map(|row| (first_seen[&row.group()], row.clone())).collect();
    placed.sort_by_key(|(place, _)| *place);
    rows.iter_mut().zip(placed).for_each(|(row, (_, sorted))| *row = sorted);
    for group in rows.chunk_by_mut(same_group) {
        let key = |row: &Row| [cost.for_ranking(), Cost::BitAdds].map(|cost| cost.score(row).unwrap_or(f64::INFINITY));
        group.sort_by(|a, b| {
            b.is_ok()
                .cmp(&a.is_ok())
                .then_with(|| key(a)[0].total_cmp(&key(b)[0]).then(key(a)[1].total_cmp(&key(b)[1])))
        });
        let point = |row: &Row| Cost::Area.score(row).zip(Cost::FmaxMhz.score(row));
        let points: Vec<_> = group.iter().filter_map(point).collect();
        let ranks = Cost::BitAdds.ranks(group).into_iter().zip(Cost::Area.ranks(group));
        for (row, ranks) in group.iter_mut().zip(ranks) {
            row.rank_bit_adds = ranks.0;
            (row.rank_luts, row.rank_area) = (row.luts.and(ranks.1), row.area.and(ranks.1));
            row.pareto =
                point(row).map(|own| !points.iter().any(|&other| other != own && other.0 <= own.0 && other.1 <= own.1));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runner::row::Status;

    #[test]
    fn ties_share_a_rank_and_dsp_ram_and_failed_designs_take_none() {
        let row = |name: &str, luts, fmax| Row {
            strategy: name.into(),
            luts: Some(luts),
            fmax_mhz: Some(fmax),
            ..Row::default()
        };
        let mut rows = [
            Row { status: Status::Failed, ..row("failed", 1, 999.0) },
            Row { dsps: Some(2), ..row("dsp", 5, 300.0) },
            Row { rams: Some(1), ..row("rom", 0, 300.0) },
            row("fast", 30, 200.0),
            row("small", 10, 100.0),
            row("beaten", 10, 90.0),
            Row { target: "other".into(), ..row("alone", 99, 1.0) },
        ];
        rank(&mut rows, Cost::Luts);
        let ranked: Vec<_> = rows.iter().map(|row| (row.strategy.as_str(), row.rank_luts, row.pareto)).collect();
        let expected = [
            ("small", Some(1), Some(true)),
            ("beaten", Some(1), Some(false)),
            ("fast", Some(3), Some(true)),
            ("dsp", None, None),
            ("rom", None, None),
            ("failed", None, None),
            ("alone", Some(1), Some(true)),
        ];
        assert_eq!(ranked, expected);
    }
}
