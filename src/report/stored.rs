//! Reads a result folder, or its `results.csv` alone, also after a spreadsheet has saved it.

use crate::files::InputFiles;
use crate::runner::columns::{self, ColumnType, Schema};
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

use super::folder::{EXPERIMENT, MANIFEST, Manifest, RESULTS, SWEEP, UNFINISHED};
use super::frame::unguarded;
use crate::files;
use crate::input::experiment::Experiment;
use crate::input::text::{self, place};
use crate::runner::export::{Export, PENDING};
use crate::runner::row::{FORMAT, Row, SweepRow};
use shiftadd_spec::{Error, Result, excerpt};

/// As spreadsheets write them in their languages.
const TRUE: &str = "true 1 wahr vrai verdadero vero verdadeiro waar sant sand sann tosi prawda pravda igaz doğru \
    adevărat cert истина істина αληθες αληθές";
const FALSE: &str = "false 0 falsch faux falso onwaar falskt falsk usann epätosi fałsz nepravda hamis yanliş yanlış \
    fals ложь хибність ψευδες ψευδές";

#[derive(Debug, Clone, Default)]
pub struct StoredRun {
    /// As the user named it.
    pub name: String,
    pub folder: PathBuf,
    pub manifest: Manifest,
    pub rows: Vec<Row>,
    pub sweep: Vec<SweepRow>,
    /// Whether the rows come from the reports in an exported folder.
    pub collected: bool,
    /// The columns of the results that the table had.
    pub columns: Vec<&'static str>,
    /// Whether a later run into its folder has not finished.
    pub is_outdated: bool,
}

impl StoredRun {
    /// The columns that someone has cut from the table. Those that its release did not have yet are known to be empty.
    pub fn cut_columns(&self) -> Vec<&'static str> {
        let all = Vec::from_iter(columns::RESULTS.iter().map(|(name, _)| *name));
        let is_as_written = all.starts_with(&self.columns) && self.columns.contains(&"format");
        all.into_iter().filter(|name| !is_as_written && !self.columns.contains(name)).collect()
    }

    pub fn load(path: &Path, inputs: &InputFiles) -> Result<Self> {
        let (folder, results) = match path.is_dir() {
            true => (path.to_path_buf(), path.join(RESULTS)),
            false => (files::folder_of(path).into(), path.into()),
        };
        let beside = |name: &str| Some(folder.join(name)).filter(|file| results.ends_with(RESULTS) && file.exists());
        let read = |file: PathBuf| {
            serde_json::from_str(&text::read(&file, inputs)?).map_err(|error| Error::in_file(&file, error))
        };
        let manifest: Manifest = beside(MANIFEST).map(read).transpose()?.unwrap_or_default();
        let later = || Error::in_file(path, format!("was written by a later release; this one reads format {FORMAT}"));
        if manifest.format > FORMAT {
            return Err(later());
        }
        let is_outdated = beside(UNFINISHED).is_some();
        let collected = path.is_dir() && manifest.exported && beside(PENDING).is_some();
        let (mut rows, mut sweep, columns): (Vec<Row>, Vec<SweepRow>, _) = if collected {
            let (rows, sweep) = Export::collect(&folder, inputs)?;
            (rows, sweep, columns::RESULTS.iter().map(|(name, _)| *name).collect())
        } else {
            let StoredTable { rows, columns } = table(&results, columns::RESULTS, inputs)?;
            let sweep = beside(SWEEP).map(|file| table(&file, columns::SWEEP, inputs)).transpose()?;
            (rows, sweep.map_or(Vec::new(), |table| table.rows), columns)
        };
        if rows.iter().any(|row| row.origin.format > Some(FORMAT)) {
            return Err(later());
        }
        migrate(&mut rows, &mut sweep, beside(EXPERIMENT).filter(|_| !manifest.derived), inputs);
        let mut seen = HashSet::new();
        match rows.iter().find(move |row| !seen.insert(row.identity())) {
            Some(twice) => Err(Error::in_file(&results, format!("two rows are for {}", twice.label()))),
            None if rows.is_empty() => Err(Error::in_file(&results, "has no rows")),
            None => Ok(Self {
                name: path.display().to_string(),
                folder,
                manifest,
                rows,
                sweep,
                collected,
                columns,
                is_outdated,
            }),
        }
    }
}

/// Fills in the columns that the first tables lacked, as far as the folder tells.
fn migrate(rows: &mut [Row], sweep: &mut [SweepRow], experiment: Option<PathBuf>, inputs: &InputFiles) {
    let instances = |path: PathBuf| {
        Experiment::parse(text::read(&path, inputs)?, &path)?.instances(
            &Default::default(),
            &Default::default(),
            &mut Vec::new(),
        )
    };
    let needed = experiment.filter(|_| rows.iter().any(|row| row.origin.constants_digest.is_none()));
    let instances = needed.and_then(|path| instances(path).ok()).unwrap_or_default();
    let digests: HashMap<_, _> = instances.iter().map(|it| (it.name.trim(), it.digest(&[]))).collect();
    for row in rows.iter_mut() {
        row.migrate();
        row.origin.constants_digest =
            row.origin.constants_digest.take().or_else(|| digests.get(row.key.instance.trim()).cloned());
    }
    let formats: HashMap<_, _> =
        rows.iter().map(|row| (&row.key.instance, (row.key.input_width, row.key.signed))).collect();
    for run in sweep.iter_mut().filter(|run| run.input_width.is_none()) {
        (run.input_width, run.signed) = formats.get(&run.instance).copied().unwrap_or_default();
    }
}

pub struct StoredTable<T> {
    rows: Vec<T>,
    columns: Vec<&'static str>,
}

fn table<T: DeserializeOwned>(path: &Path, schema: Schema, inputs: &InputFiles) -> Result<StoredTable<T>> {
    parse(&text::read(path, inputs)?, schema).map_err(|(line, cause)| Error::invalid(cause).at(place(path, line)))
}

pub fn parse<T: DeserializeOwned>(text: &str, schema: Schema) -> std::result::Result<StoredTable<T>, (usize, String)> {
    let first = text.lines().find(|line| !line.trim().is_empty()).unwrap_or_default();
    let separator =
        [b'\t', b';', b','].into_iter().max_by_key(|&it| first.matches(char::from(it)).count()).unwrap_or(b',');
    let mut reader =
        csv::ReaderBuilder::new().delimiter(separator).flexible(true).trim(csv::Trim::All).from_reader(text.as_bytes());
    let header = reader.headers().map_err(|error| (1, error.to_string()))?.clone();
    let column = |name: &str| header.iter().position(|title| title.eq_ignore_ascii_case(name));
    let columns: Vec<_> = schema.iter().filter_map(|&(name, kind)| Some((name, kind, column(name)?))).collect();
    if let Some((name, _)) = schema[..3].iter().find(|(name, _)| column(name).is_none()) {
        return Err((1, format!("there is no column `{name}`; is this a table that `run` wrote?")));
    }
    let mut rows = Vec::new();
    for record in reader.records() {
        let record =
            record.map_err(|error| (error.position().map_or(1, |at| at.line() as usize), error.to_string()))?;
        let line = record.position().map_or(1, |at| at.line() as usize);
        if record.iter().all(str::is_empty) {
            continue;
        }
        if record.len() != header.len() {
            return Err((line, format!("{} cells under {} titles; is the file cut off?", record.len(), header.len())));
        }
        let mut row = Map::new();
        for &(name, kind, index) in columns.iter().filter(|column| !record[column.2].is_empty()) {
            let complaint = || (line, format!("{} is no value of `{name}`", excerpt(&record[index])));
            row.insert(name.into(), value(&record[index], kind).ok_or_else(complaint)?);
        }
        rows.push(serde_json::from_value(row.into()).map_err(|error| (line, error.to_string()))?);
    }
    Ok(StoredTable { rows, columns: columns.iter().map(|(name, ..)| *name).collect() })
}

fn value(cell: &str, kind: ColumnType) -> Option<Value> {
    let number = || cell.replace(',', ".").parse::<f64>().ok().filter(|number| (0.0..1e15).contains(number));
    let whole = cell.strip_suffix(".0").or(cell.strip_suffix(",0")).unwrap_or(cell);
    match kind {
        ColumnType::Text => Some(json!(unguarded(cell))),
        // A data frame writes a count with gaps in its column as `7.0`.
        ColumnType::Count => whole.parse::<u64>().ok().filter(|_| number().is_some()).map(Value::from),
        ColumnType::Real => number().map(Value::from),
        ColumnType::Flag => {
            let is_among = |words: &str| words.split_whitespace().any(|word| word == cell.to_lowercase());
            (is_among(TRUE) || is_among(FALSE)).then(|| is_among(TRUE).into())
        }
    }
}
