//! A suite: CSV with the columns `instance` and `constants`.

use std::path::Path;

use super::limits::check_count;
use super::number::Notation;
use super::text::place;
use super::{Instance, constants};
use shiftadd_spec::{Error, Result, excerpt};

const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];
/// How far down the header may stand, below a title.
const TITLE_LINES: usize = 50;

/// Where a suite's header is, and what it says.
pub struct SuiteHeader {
    offset: usize,
    line: usize,
    separator: u8,
    instance: Option<usize>,
    constants: Option<usize>,
    columns: usize,
}

impl SuiteHeader {
    pub fn is_complete(&self) -> bool {
        self.instance.is_some() && self.constants.is_some()
    }
}

fn reader(text: &str, separator: u8) -> csv::Reader<&[u8]> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(separator).trim(csv::Trim::All).from_reader(text.as_bytes())
}

/// The header, if the text is a suite.
pub fn header(text: &str) -> Option<SuiteHeader> {
    let mut offset = 0;
    let mut incomplete = None;
    for (index, line) in text.split_inclusive('\n').take(TITLE_LINES).enumerate() {
        for separator in SEPARATORS.into_iter().filter(|_| line.len() < 1 << 16) {
            let Some(Ok(cells)) = reader(line, separator).into_records().next() else { continue };
            let column =
                |name: &str| cells.iter().position(|cell| cell.trim_matches(['"', ' ']).eq_ignore_ascii_case(name));
            let (instance, constants) = (column("instance"), column("constants"));
            let header = SuiteHeader { offset, line: index + 1, separator, instance, constants, columns: cells.len() };
            match (instance, constants) {
                (Some(_), Some(_)) => return Some(header),
                (None, None) => {}
                _ => incomplete = incomplete.or(Some(header)),
            }
        }
        offset += line.len();
    }
    incomplete
}

pub fn parse(
    text: &str,
    header: &SuiteHeader,
    path: &Path,
    notation: Notation,
    notes: &mut Vec<String>,
) -> Result<Vec<Instance>> {
    let complain = |line, cause: &str| Error::invalid(cause).at(place(path, line));
    let (Some(name_column), Some(constants_column)) = (header.instance, header.constants) else {
        return Err(complain(header.line, "a suite needs both the columns `instance` and `constants`"));
    };
    let body = &text[header.offset..];
    let mut instances = Vec::new();
    let mut rows = reader(body, header.separator).into_records();
    let titles = rows.next().and_then(|titles| titles.ok()).unwrap_or_default();
    if titles.iter().filter(|title| ["instance", "constants"].contains(&title.to_lowercase().as_str())).count() > 2 {
        return Err(complain(header.line, "the column `instance` or `constants` stands twice"));
    }
    for row in rows {
        let row = row.map_err(|error| Error::in_file(path, error))?;
        // A record's position is where the one before it ended, so empty lines are still to count.
        let (above, at) = row.position().map_or((0, 0), |at| (at.line() as usize - 1, at.byte() as usize));
        let line = header.line + above + body.bytes().skip(at).take_while(|&byte| byte == b'\n').count();
        let cell = |column| row.get(column).unwrap_or_default();
        let mut remarks = Vec::new();
        let numbers = constants::parse_field(cell(constants_column), notation, &mut remarks);
        let comment = cell(0).starts_with('#') && (row.len() == 1 || numbers.is_err());
        if comment || row == titles || row.iter().all(str::is_empty) {
            continue;
        }
        if row.iter().skip(header.columns).any(|cell| !cell.is_empty()) {
            return Err(complain(
                line,
                "more cells than the header has; separate constants by spaces, or quote the cell",
            ));
        }
        if cell(name_column).is_empty() {
            return Err(complain(line, "the instance has no name"));
        }
        check_count(cell(constants_column).len().min(1)).map_err(|error| error.at(place(path, line)))?;
        notes.extend(remarks.iter().map(|remark| format!("{}: {remark}", place(path, line))));
        let numbers = numbers.map_err(|(within, error)| error.at(place(path, line + within - 1)))?;
        let suite = path.file_stem().map(|stem| stem.to_string_lossy().into());
        instances.push(Instance { suite, ..Instance::new(cell(name_column), numbers, place(path, line)) });
    }
    let Some((first, last)) = instances.first().zip(instances.last()) else {
        return Err(complain(header.line, "the suite has a header and no instances"));
    };
    let (count, first, last) = (instances.len(), excerpt(&first.name), excerpt(&last.name));
    notes.push(format!("{}: took a suite: {count} instance(s), the first {first} and the last {last}", path.display()));
    let others = titles
        .iter()
        .enumerate()
        .filter(|(column, title)| ![name_column, constants_column].contains(column) && !title.is_empty());
    let others = constants::listed(others.map(|(_, title)| title));
    notes.extend((!others.is_empty()).then(|| format!("{}: passed over the column(s) {others}", path.display())));
    Ok(instances)
}
