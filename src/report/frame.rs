//! Rows as a polars frame, the operations that the reports share, and a frame as CSV and Parquet.

use crate::runner::columns::ColumnType::{self, Count, Flag, Real, Text};
use crate::runner::columns::Schema;
use polars_core::prelude::*;
use polars_ops::prelude::*;
use polars_parquet::write::{
    CompressionOptions, Encoding, FileWriter, StatisticsOptions, Version, WriteOptions, row_group_iter,
};
use serde::Serialize;
use serde_json::Value;

use shiftadd_spec::{Error, Result};

/// What makes a spreadsheet run a cell as a formula, and the mark that keeps it text.
const GUARDED: [char; 7] = ['=', '+', '-', '@', '\t', '\r', '\''];

fn guarded(text: &str) -> String {
    if text.starts_with(GUARDED) { format!("'{text}") } else { text.into() }
}

/// The text that a CSV cell was made from.
pub fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|text| text.starts_with(GUARDED)).unwrap_or(cell)
}

pub fn table_error(error: PolarsError) -> Error {
    Error::invalid(format!("the table can't be made: {error}"))
}

pub fn reals(frame: &DataFrame, name: &str) -> PolarsResult<Float64Chunked> {
    Ok(frame.column(name)?.cast(&DataType::Float64)?.f64()?.clone())
}

/// A column of row numbers.
pub fn numbers(frame: &DataFrame, name: &str) -> PolarsResult<Vec<Option<usize>>> {
    Ok(frame.column(name)?.idx()?.iter().map(|number| number.map(|number| number as usize)).collect())
}

/// Ascending, with gaps last. Ties keep their order.
pub fn sorted(frame: &DataFrame, by: &[&str]) -> PolarsResult<DataFrame> {
    frame.sort(by, SortMultipleOptions::new().with_nulls_last(true).with_maintain_order(true))
}

/// Gaps match gaps. The columns of `right` that both have end in `_right`.
pub fn joined(left: &DataFrame, right: &DataFrame, on: &[&str], how: JoinType) -> PolarsResult<DataFrame> {
    let arguments = JoinArgs { nulls_equal: true, maintain_order: MaintainOrderJoin::LeftRight, ..JoinArgs::new(how) };
    left.join(right, on, on, arguments, None)
}

/// The first of the rows that are equal in some columns.
pub fn firsts(frame: &DataFrame, by: &[&str]) -> PolarsResult<DataFrame> {
    frame.unique_stable(Some(&Vec::from_iter(by.iter().map(|name| name.to_string()))), UniqueKeepStrategy::First, None)
}

/// The places of the rows that are equal in some columns, in the order in which they first come.
pub fn parts(frame: &DataFrame, by: &[&str]) -> PolarsResult<Vec<Vec<IdxSize>>> {
    let places = |part: GroupsIndicator| match part {
        GroupsIndicator::Idx((_, places)) => places.to_vec(),
        GroupsIndicator::Slice([first, length]) => (first..first + length).collect(),
    };
    Ok(frame.group_by_stable(by)?.get_groups().iter().map(places).filter(|places| !places.is_empty()).collect())
}

pub fn ranks(values: &Float64Chunked, method: RankMethod) -> PolarsResult<Float64Chunked> {
    let ranks = values.clone().into_series().rank(RankOptions { method, descending: false }, None);
    Ok(ranks.cast(&DataType::Float64)?.f64()?.clone())
}

pub fn of(rows: &[impl Serialize], schema: Schema) -> PolarsResult<DataFrame> {
    let mut cells = vec![Vec::with_capacity(rows.len()); schema.len()];
    for row in rows {
        let mut row = serde_json::json!(row);
        cells.iter_mut().zip(schema).for_each(|(column, (name, _))| column.push(row[name].take()));
    }
    let column = |(&(name, kind), cells): (&(&str, ColumnType), Vec<Value>)| match kind {
        Text => Column::new(name.into(), cells.iter().map(|cell| cell.as_str()).collect::<Vec<_>>()),
        Count => Column::new(name.into(), cells.iter().map(Value::as_i64).collect::<Vec<_>>()),
        Real => Column::new(name.into(), cells.iter().map(Value::as_f64).collect::<Vec<_>>()),
        Flag => Column::new(name.into(), cells.iter().map(Value::as_bool).collect::<Vec<_>>()),
    };
    DataFrame::new(rows.len(), schema.iter().zip(cells).map(column).collect())
}

pub fn csv(rows: &[impl Serialize], schema: Schema) -> Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let failed = |error: csv::Error| Error::invalid(format!("the table can't be made: {error}"));
    writer.write_record(schema.iter().map(|(name, _)| name)).map_err(failed)?;
    for row in rows {
        let row = serde_json::json!(row);
        let cell = |(name, _): &(&str, ColumnType)| match &row[name] {
            Value::Null => String::new(),
            Value::String(text) => guarded(text),
            other => other.to_string(),
        };
        writer.write_record(schema.iter().map(cell)).map_err(failed)?;
    }
    writer.into_inner().map_err(|error| failed(error.into_error().into()))
}

/// Without compression, whose libraries would add much to the build and little to tables of this size.
pub fn parquet(rows: &[impl Serialize], schema: Schema) -> Result<Vec<u8>> {
    let options = WriteOptions {
        statistics: StatisticsOptions::default(),
        version: Version::V1,
        compression: CompressionOptions::Uncompressed,
        data_page_size: None,
    };
    let write = || {
        let frame = of(rows, schema)?;
        let columns = frame.schema().to_arrow(CompatLevel::newest());
        let mut writer = FileWriter::try_new(Vec::new(), columns, options)?;
        for chunk in frame.iter_chunks(CompatLevel::newest(), false) {
            let (height, fields) = (chunk.len() as u64, writer.parquet_schema().fields().to_vec());
            let encodings = vec![vec![Encoding::Plain]; schema.len()];
            writer.write(height, row_group_iter(chunk, encodings.into(), fields, options))?;
        }
        writer.end(None)?;
        Ok(writer.into_inner())
    };
    write().map_err(table_error)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_stay_text_and_come_back_unchanged() {
        for text in ["=1+1", "'=1+1", "-7", "'plain", "plain", "''"] {
            assert!(!guarded(text).starts_with(['=', '-']));
            assert_eq!(unguarded(&guarded(text)), text);
        }
    }
}
