//! The order of the tables' columns. A new one goes last.

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};
use shiftadd_prove::Proof;

use super::row::{Row, Status, SweepRow};

#[derive(Clone, Copy)]
pub enum ColumnType {
    Text,
    Count,
    Real,
    Flag,
}

pub type Schema = &'static [(&'static str, ColumnType)];

trait Storable {
    const TYPE: ColumnType;
}

macro_rules! storable {
    ($($kind:ty => $column:ident),*) => {
        $(impl Storable for $kind {
            const TYPE: ColumnType = ColumnType::$column;
        })*
    };
}

storable!(String => Text, Status => Text, Proof => Text, u32 => Count, u64 => Count, f64 => Real, bool => Flag);

impl<T: Storable> Storable for Option<T> {
    const TYPE: ColumnType = T::TYPE;
}

const fn type_of<R, T: Storable>(_field: fn(&R) -> &T) -> ColumnType {
    T::TYPE
}

/// Declares the schema of a kind of row, and flattens the row in that order. Each column is the field of its name.
macro_rules! columns {
    ($schema:ident of $row:ty: $($name:ident $(in $part:ident)?),*) => {
        pub const $schema: Schema = &[$((stringify!($name), type_of(|row: &$row| &row$(.$part)?.$name))),*];

        impl Serialize for $row {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let mut cells = serializer.serialize_map(Some($schema.len()))?;
                $(cells.serialize_entry(stringify!($name), &self$(.$part)?.$name)?;)*
                cells.end()
            }
        }
    };
}

columns! {
    RESULTS of Row:
    instance in key, strategy in key, target in key, input_width in key, adders in estimate, bit_adds in estimate,
    depth in estimate, latency in estimate, luts in measured, ffs in measured, dsps in measured,
    period_ns in measured, fmax_mhz in measured, fmax_min_mhz in measured, fmax_max_mhz in measured,
    rank_bit_adds in verdict, rank_luts in verdict, pareto in verdict, verified in verdict, status in verdict,
    message in verdict, tools in origin, signed in key, pipeline in key, suite in origin, steps in estimate,
    folder in origin, log in verdict, format in origin, clock_mhz in key, meets_clock in verdict,
    estimated_luts in estimate, estimated_ffs in estimate, estimated_mhz in estimate, steps_finished in estimate,
    proof in verdict, rams in measured, constants_digest in origin, failed_seeds in measured,
    netlist_proof in verdict, output_bits in key, rounding in key, ports in key, operations in estimate,
    chosen in estimate, area in measured, power_mw in measured, rank_area in verdict, logic_delay_ns in measured,
    netlist_samples in verdict, ternary_bits_into_logic in estimate, wire_load in measured, job in key,
    overflow in key, input_widths in key, modulo in key, lazy in key, divide_by in key, input_max in key,
    max_dsps in key
}

columns! {
    SWEEP of SweepRow:
    instance, strategy, target, seed, period_ns, met, fmax_mhz, seconds, cached, input_width, signed, output_bits,
    rounding, job, overflow, input_widths, modulo, lazy, divide_by, input_max
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_field_of_a_row_has_a_column() {
        let row = format!("{:#?}", Row::default());
        let mut fields =
            Vec::from_iter(row.lines().filter_map(|line| Some(line.strip_prefix("        ")?.split_once(':')?.0)));
        let mut columns = Vec::from_iter(RESULTS.iter().map(|(name, _)| *name));
        fields.sort_unstable();
        columns.sort_unstable();
        assert_eq!(fields, columns);
    }
}
