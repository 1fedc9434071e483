//! Constants, suites and experiment files to typed values.

mod constants;
pub mod delays;
pub mod experiment;
pub mod formats;
pub mod hdl;
mod instance;
pub mod liberty;
pub mod limits;
pub mod number;
pub mod outside;
pub mod programs;
pub mod samples;
pub mod settings;
mod suite;
pub mod target;
pub mod text;
pub mod widths;

pub use instance::Instance;

use crate::files::{self, InputFiles};
use std::collections::HashMap;
use std::path::Path;

use experiment::Experiment;
use number::{MINUS_SIGNS, Notation};
use settings::Settings;
use shiftadd_spec::{Error, Operation, Result, excerpt};
use text::place;

/// Everything that a command's arguments and experiment file ask for.
pub struct Workload {
    pub instances: Vec<Instance>,
    /// Each with the place of its instance. Those of instances that were not selected are left out.
    pub outside: Vec<(usize, outside::Outside)>,
    pub settings: Settings,
    pub experiment: Option<Experiment>,
    /// How an input was read, where the user should know.
    pub notes: Vec<String>,
}

impl Workload {
    pub fn load(arguments: &[String], flags: Settings, read: &InputFiles) -> Result<Self> {
        let (literals, files): (Vec<_>, Vec<_>) = arguments.iter().partition(|it| is_literal(it, flags.design.radix));
        let (experiments, files): (Vec<_>, Vec<_>) =
            files.into_iter().map(Path::new).partition(|path| has_extension(path, "toml"));
        let experiment = match experiments[..] {
            [] => None,
            [path] => Some(Experiment::parse(text::read(path, read)?, path)?),
            [_, second, ..] => return Err(Error::in_file(second, "only one experiment file can be given")),
        };
        let by_flags = flags.design.clone();
        let mut settings = flags.over(experiment.as_ref().map(|file| file.settings.clone()).unwrap_or_default());
        let notation = settings.design.notation().checked()?;

        let in_file = |key, by_flag: bool, error: Error| {
            experiment.iter().filter(|_| !by_flag).filter_map(|file| file.place_of(key, None)).fold(error, Error::at)
        };
        let job = settings.design.job().map_err(|error| in_file("fir", by_flags.fir.is_some(), error))?;
        if let Some(bias) = &mut settings.design.bias {
            *bias = formats::in_integers(bias, notation)
                .map_err(|error| in_file("bias", by_flags.bias.is_some(), error))?;
        }
        let mut notes = Vec::new();
        let folder = experiment.as_ref().map_or(Path::new(""), |file| files::folder_of(file.path()));
        let keys = [
            ("modulo", &mut settings.design.modulo, by_flags.modulo.is_some()),
            ("divide-by", &mut settings.design.divide_by, by_flags.divide_by.is_some()),
            ("input-max", &mut settings.design.input_max, by_flags.input_max.is_some()),
        ];
        for (key, text, by_flag) in keys {
            let folder = if by_flag { Path::new("") } else { folder };
            let evaluated =
                text.iter_mut().try_for_each(|text| evaluate(key, text, folder, (notation, read), &mut notes));
            evaluated.map_err(|error| in_file(key, by_flag, error))?;
        }
        let names = settings.design.name.as_deref().unwrap_or_default();
        if !names.is_empty() && files.is_empty() && experiment.as_ref().is_none_or(|file| file.inputs.is_empty()) {
            return Err(Error::invalid(
                "--name picks from a file of constants, and none is given; a module's name is --module",
            ));
        }

        let mut instances = Vec::new();
        if !literals.is_empty() {
            let text = literals.iter().map(|literal| literal.as_str()).collect::<Vec<_>>().join("\n");
            let numbers = constants::parse_field(&text, notation, &mut notes)
                .map_err(|(line, error)| error.at(format!("constant argument {line}")))?;
            instances.push(Instance::new("constants", numbers, "the command line".into()));
        }
        for path in experiment.iter().flat_map(|file| &file.inputs).map(|path| path.as_path()).chain(files) {
            instances.extend(parse_bytes(&text::read_bytes(path, read)?, path, notation, names, &mut notes)?);
        }
        instances.iter_mut().for_each(|instance| instance.job = job);
        if let Some(experiment) = &experiment {
            instances.extend(experiment.instances(&settings.design, &by_flags, &mut notes)?);
            let evaluate = |key: &str, text: &mut String| evaluate(key, text, folder, (notation, read), &mut notes);
            experiment.set_formats(&mut instances, &settings.design, &by_flags, evaluate)?;
        }
        check_names(&instances)?;
        let outside = experiment.as_ref().map_or(Ok(Vec::new()), |file| file.outside(&instances, read))?;
        let instances = select(instances, settings.design.instance.as_deref())?;
        let place = |design: &outside::Outside| {
            instances.iter().position(|it| Some(&it.name) == design.listing.instance.as_ref())
        };
        let outside = outside.into_iter().filter_map(|design| Some((place(&design)?, design))).collect();
        if let Some(bits) = notation.fraction_bits {
            notes.extend(instances.iter().map(|instance| rounding_note(instance, bits)));
        }
        Ok(Self { instances, outside, settings, experiment, notes })
    }
}

/// Replaces the expression or the file's name that a key has by its digits. A file is read as one of constants, but is not scaled.
fn evaluate(
    key: &str,
    text: &mut String,
    folder: &Path,
    (notation, read): (Notation, &InputFiles),
    notes: &mut Vec<String>,
) -> Result<()> {
    let values = if is_literal(text, None) {
        let numbers = constants::parse_field(text, Notation::default(), notes).map_err(|(_, error)| error.at(key))?;
        Vec::from_iter(numbers.into_iter().map(|number| number.value))
    } else {
        let (path, notation) = (folder.join(&*text), Notation { fraction_bits: None, matrix: false, ..notation });
        let instances =
            text::read_bytes(&path, read).and_then(|bytes| parse_bytes(&bytes, &path, notation, &[], notes));
        instances.map_err(|error| error.at(key))?.into_iter().flat_map(|instance| instance.constants).collect()
    };
    let [value] = &values[..] else {
        return Err(Error::invalid(format!("{key} takes one number, and {} has {}", excerpt(text), values.len())));
    };
    *text = value.to_string();
    match key {
        "modulo" => Operation::check_modulus(value),
        "divide-by" => Operation::check_divisor(value),
        _ => Ok(()),
    }
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|given| given.eq_ignore_ascii_case(extension))
}

/// Whether an argument is constants rather than a file. A number stays one, whatever files exist.
fn is_literal(argument: &str, radix: Option<u32>) -> bool {
    let notation = Notation { fraction_bits: Some(0), ..Notation::default() };
    if notation.integer(argument).is_ok_and(|integer| integer.is_some()) || notation.real(argument).is_ok() {
        return true;
    }
    let unsigned = argument.trim_start_matches(|c: char| MINUS_SIGNS.contains(&c) || "+[( ".contains(c));
    let path = Path::new(argument);
    let is_word = radix == Some(16) && unsigned.chars().all(|c| c.is_ascii_hexdigit() || " ,".contains(c));
    let is_arithmetic = argument.chars().all(|c| c.is_ascii_digit() || " +-*/%^()".contains(c));
    if (is_arithmetic && argument.contains(|c: char| c.is_ascii_digit()) || argument.contains("pow(")) && !path.exists()
    {
        return true;
    }
    let names_a_file = argument.contains('/') && !argument.contains(['*', '^'])
        || path.extension().is_some_and(|end| end.as_encoded_bytes().iter().all(u8::is_ascii_alphabetic));
    unsigned.starts_with(|c: char| is_word || c.is_ascii_digit() || c == '\'') && !names_a_file && !path.exists()
}

pub fn parse_bytes(
    bytes: &[u8],
    path: &Path,
    notation: Notation,
    names: &[String],
    notes: &mut Vec<String>,
) -> Result<Vec<Instance>> {
    let in_file = |error: Error| error.at(path.display());
    if !constants::is_numpy(bytes, &extension(path)) {
        return parse_file(&text::decode(bytes).map_err(in_file)?, path, notation, names, notes);
    }
    let mut remarks = Vec::new();
    let sets = constants::parse_numpy(bytes, notation, names, &mut remarks).map_err(in_file);
    instances_of(sets, remarks, path, notes)
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub fn parse_file(
    text: &str,
    path: &Path,
    notation: Notation,
    names: &[String],
    notes: &mut Vec<String>,
) -> Result<Vec<Instance>> {
    if has_extension(path, "toml") {
        return Err(Error::in_file(path, "an experiment can't include another"));
    }
    let extension = extension(path);
    let is_source = constants::is_source(&extension);
    // A source may have a fence in a comment.
    text::refuse_fence(if is_source { text.trim_start().lines().next().unwrap_or_default() } else { text }, path)?;
    match suite::header(text).filter(|header| !is_source && (names.is_empty() || header.is_complete())) {
        Some(_) if !names.is_empty() => {
            return Err(Error::in_file(path, "is a suite, whose rows --instance picks, and not --name"));
        }
        Some(header) => return suite::parse(text, &header, path, notation, notes),
        None => {}
    }
    let mut remarks = Vec::new();
    let sets = constants::parse_file(text, &extension, notation, names, &mut remarks);
    instances_of(sets.map_err(|(line, error)| error.at(place(path, line))), remarks, path, notes)
}

/// Notes what was taken from a file, and the reader's `remarks`.
fn instances_of(
    sets: Result<Vec<constants::Set>>,
    remarks: Vec<String>,
    path: &Path,
    notes: &mut Vec<String>,
) -> Result<Vec<Instance>> {
    let accounts = sets.iter().flatten().filter_map(constants::Set::account);
    notes.extend(accounts.chain(remarks).map(|remark| format!("{}: {remark}", path.display())));
    let stem =
        path.file_stem().filter(|_| path != Path::new("-")).map_or("constants".into(), |stem| stem.to_string_lossy());
    let instance = |constants::Set { name, numbers, .. }| {
        let name = name.map_or(stem.to_string(), |name| format!("{stem}_{name}"));
        Instance::new(&name, numbers, path.display().to_string())
    };
    Ok(sets?.into_iter().map(instance).collect())
}

fn check_names(instances: &[Instance]) -> Result<()> {
    let mut origins = HashMap::new();
    for Instance { name, origin, .. } in instances {
        if text::appearance(name).is_empty() || name.contains(char::is_control) {
            return Err(
                Error::invalid(format!("the name {} is empty or has a control character", excerpt(name))).at(origin)
            );
        }
        if let Some(first) = origins.insert(text::appearance(name), origin) {
            return Err(Error::invalid(format!("a second instance named {}; the first is at {first}", excerpt(name)))
                .at(origin));
        }
    }
    if instances.is_empty() {
        Err(Error::invalid("the input has no constants; list `inputs` or `[[instances]]`"))
    } else {
        Ok(())
    }
}

fn select(instances: Vec<Instance>, globs: Option<&[String]>) -> Result<Vec<Instance>> {
    let Some(globs) = globs.filter(|globs| !globs.is_empty()) else { return Ok(instances) };
    let mut chosen = vec![false; instances.len()];
    for glob in globs {
        let pattern = glob::Pattern::new(glob).ok();
        let matches = |name: &String| name == glob || pattern.as_ref().is_some_and(|pattern| pattern.matches(name));
        let hits: Vec<_> = (0..instances.len()).filter(|&index| matches(&instances[index].name)).collect();
        if hits.is_empty() {
            let some: Vec<_> = instances.iter().take(5).map(|instance| excerpt(&instance.name)).collect();
            let count = instances.len();
            return Err(Error::invalid(format!(
                "no instance matches {}; the {count} names begin {}",
                excerpt(glob),
                some.join(", ")
            )));
        }
        hits.into_iter().for_each(|index| chosen[index] = true);
    }
    Ok(instances.into_iter().zip(chosen).filter_map(|(instance, chosen)| chosen.then_some(instance)).collect())
}

fn rounding_note(instance: &Instance, bits: u32) -> String {
    let Instance { name, rounding, .. } = instance;
    let absolute = rounding * (-f64::from(bits)).exp2();
    let absolute = if absolute.is_normal() { format!(" = {absolute:.3e}") } else { String::new() };
    format!("{name}: the largest rounding error is {rounding:.4} * 2^-{bits}{absolute}")
}
