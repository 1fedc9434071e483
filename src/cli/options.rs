//! Flags and the experiment file, checked once and turned into a plan.

use super::{Context, console};
use crate::flow::custom::Custom;
use crate::flow::sweep::Sweep;
use crate::input::delays::FittedDelays;
use crate::input::formats::{DEFAULT_WIDTH, Formats};
use crate::input::limits::DEFAULT_MAX_TOTAL_BITS;
use crate::input::settings::{DesignSettings, ExecutorKind, FlowSettings, Settings, SweepKind};
use crate::input::target::{self, Target};
use crate::input::widths::InputWidths;
use crate::input::{Instance, Workload};
use crate::runner::cache::Cache;
use crate::runner::campaign::{FlowPlan, SlurmPlan};
use crate::runner::outside;
use crate::runner::plan::Plan;
use clap::{Args, ValueEnum};
use shiftadd_circuit::{Constraints, Request};
use shiftadd_solve::Strategy;
use shiftadd_spec::{Error, Interface, Result, Spec};
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::time::Duration;

/// The best strategy that exists.
pub const BEST: &str = "search";
const YEAR: f64 = 365.0 * 86_400.0;

#[derive(Clone, Copy, ValueEnum)]
pub enum TableOrJson {
    Table,
    Json,
}

#[derive(Args)]
pub struct Inputs {
    /// Constants, files of constants (- is standard input), suites (CSV) or an experiment (TOML)
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<String>,
    #[command(flatten)]
    design: DesignSettings,
}

/// The inputs of a command that builds for one target, and runs no tool.
#[derive(Args)]
pub struct OneTarget {
    #[arg(long, value_name = "NAME")]
    #[arg(help = format!("{}. No tool is needed [default: {}]", target::choices(), Target::default_name()))]
    target: Option<String>,
    #[command(flatten)]
    inputs: Inputs,
}

impl OneTarget {
    pub(super) fn reads_standard_input(&self) -> bool {
        self.inputs.inputs.iter().any(|input| input == "-")
    }

    /// Of an experiment's targets, the first counts.
    pub(super) fn plan(self, context: &Context) -> Result<Plan> {
        let flow = FlowSettings { target: self.target.map(|target| vec![target]), ..FlowSettings::default() };
        let mut plan = Options::load(self.inputs, Settings { flow, ..Settings::default() }, context)?.plan(&[BEST])?;
        plan.targets.truncate(1);
        Ok(plan)
    }
}

/// Each check writes its default back, so that the settings end up fully resolved.
pub struct Options<'a> {
    context: &'a Context,
    pub workload: Workload,
    flags: Settings,
}

impl<'a> Options<'a> {
    pub(super) fn load(inputs: Inputs, others: Settings, context: &'a Context) -> Result<Self> {
        let flags = Settings { design: inputs.design, ..others };
        let workload = Workload::load(&inputs.inputs, flags.clone(), &context.inputs)?;
        workload.notes.iter().for_each(|note| console::say(note));
        Ok(Self { context, workload, flags })
    }

    /// Adds the line of the experiment file that sets `key`, unless a flag overrode it.
    fn located<T>(&self, by_flag: bool, key: &str, result: Result<T>) -> Result<T> {
        self.located_in_list(by_flag, key, None, result)
    }

    fn located_in_list<T>(&self, by_flag: bool, key: &str, item: Option<usize>, result: Result<T>) -> Result<T> {
        let file = self.workload.experiment.as_ref().filter(|_| !by_flag);
        result.map_err(|error| file.and_then(|file| file.place_of(key, item)).into_iter().fold(error, Error::at))
    }

    fn within<T: PartialOrd + Display>(
        &self,
        key: &str,
        flag: Option<T>,
        value: T,
        range: RangeInclusive<T>,
    ) -> Result<T> {
        let complaint = Error::invalid(format!("{key} must be {} to {}, not {value}", range.start(), range.end()));
        self.located(flag.is_some(), key, if range.contains(&value) { Ok(value) } else { Err(complaint) })
    }

    /// Parses a list of names, and drops repeats.
    fn list<T: Display>(
        &self,
        key: &str,
        by_flag: bool,
        texts: &[String],
        parse: impl Fn(&str) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items: Vec<T> = Vec::new();
        for (number, text) in texts.iter().enumerate() {
            let item: T = self.located_in_list(by_flag, key, Some(number), parse(text))?;
            if items.iter().all(|other| other.to_string() != item.to_string()) {
                items.push(item);
            }
        }
        self.located(
            by_flag,
            key,
            if items.is_empty() { Err(Error::invalid(format!("the list `{key}` is empty"))) } else { Ok(items) },
        )
    }

    pub fn plan(&mut self, default_strategies: &[&str]) -> Result<Plan> {
        let design = &mut self.workload.settings.design;
        let most_bits = design.max_total_bits.unwrap_or(DEFAULT_MAX_TOTAL_BITS);
        self.workload.instances.iter().try_for_each(|instance| instance.check_size(most_bits))?;
        let strategies = design
            .strategy
            .get_or_insert_with(|| default_strategies.iter().map(|text| text.to_string()).collect())
            .clone();
        if design.input_max.is_none() && self.workload.instances.iter().all(|it| it.formats.input_max.is_none()) {
            design.input_width.get_or_insert(InputWidths::all(DEFAULT_WIDTH));
        }
        design.signed.get_or_insert(false);
        let (seed, time_limit) = (*design.seed.get_or_insert(0), design.time_limit);
        let (interface, constraints) = (design.interface(), design.constraints());
        let jobs = design.jobs.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
        let flags = &self.flags.design;
        let time_limit =
            time_limit.map(|limit| self.within("time-limit", flags.time_limit, limit, 0.001..=YEAR)).transpose()?;
        let parsed = self.list("strategy", flags.strategy.is_some(), &strategies, str::parse)?;
        self.check_constraints(constraints, interface, &parsed)?;
        let targets = self.targets()?;
        let specs = self.specs(interface)?;
        let outside = outside::designs(&self.workload.outside, &self.workload.instances, &specs, &strategies)?;
        let time_limit = time_limit.map(Duration::from_secs_f64);
        Ok(Plan {
            instances: self.workload.instances.clone(),
            requests: specs
                .into_iter()
                .map(|spec| Request { constraints, seed, time_limit, ..Request::new(spec) })
                .collect(),
            strategies: parsed,
            targets,
            outside,
            jobs: self.within("jobs", flags.jobs, jobs, 1..=1024)?,
            cancel: self.context.cancel.clone(),
        })
    }

    /// With the cells that are left out, and with fitted delays.
    fn targets(&self) -> Result<Vec<Target>> {
        let (settings, flags, read) = (&self.workload.settings, &self.flags, &self.context.inputs);
        let names = settings.flow.target.clone().unwrap_or_else(|| vec![Target::default_name().into()]);
        let mut targets = self.list("target", flags.flow.target.is_some(), &names, |text| Target::parse(text, read))?;
        // An experiment's patterns may be for a target that a flag has replaced.
        let has_cells = flags.flow.dont_use.is_some() || targets.iter().any(|target| target.library().is_some());
        if let Some(patterns) = settings.flow.dont_use.as_ref().filter(|_| has_cells) {
            self.located(flags.flow.dont_use.is_some(), "dont-use", target::leave_out_cells(&mut targets, patterns))?;
        }
        if let Some(path) = &settings.design.delays {
            let notes = FittedDelays::read(path, read).and_then(|file| file.apply(&mut targets));
            self.located(flags.design.delays.is_some(), "delays", notes)?.iter().for_each(|note| console::say(note));
        }
        Ok(targets)
    }

    /// One for each instance.
    pub(super) fn specs(&self, interface: Interface) -> Result<Vec<Spec>> {
        let (general, flags) = (Formats::of(&self.workload.settings.design), &self.flags.design);
        if let Some((key, error)) = general.fault() {
            return self.located(Formats::of(flags).fault().is_some(), key, Err(error));
        }
        let spec = |instance: &Instance| {
            let passed = Interface { pass_through: interface.pass_through, ..Interface::default() };
            self.located(flags.pass_through.is_some(), "pass-through", passed.checked(instance.job))?;
            let interface = self.located(flags.reset.is_some(), "reset", interface.checked(instance.job))?;
            Ok(Spec {
                interface,
                ..instance.spec(&instance.formats.over(&general)).map_err(|error| error.at(&instance.name))?
            })
        };
        self.workload.instances.iter().map(spec).collect()
    }

    /// Each request is checked again. Here an error can name its line.
    fn check_constraints(&self, constraints: Constraints, interface: Interface, strategies: &[Strategy]) -> Result<()> {
        let flags = &self.flags.design;
        let blocks = Constraints { dsps: constraints.dsps, ..Constraints::default() };
        self.located(flags.dsps.is_some(), "dsps", blocks.checked())?;
        self.located(flags.clock.is_some(), "clock", constraints.checked())?;
        let has_clock = strategies.iter().any(|strategy| strategy.clock_mhz(constraints).is_some());
        if has_clock && constraints.clock_mhz.is_none() {
            // The bound is for the strategies that have a clock of their own.
            return Ok(());
        }
        self.located(flags.max_latency.is_some(), "max-latency", constraints.check_latency(interface))
    }

    fn slurm_plan(&self) -> Result<SlurmPlan> {
        let (slurm, flags) = (&self.workload.settings.slurm, &self.flags.slurm);
        Ok(SlurmPlan {
            max_in_flight: self.within(
                "max-in-flight",
                flags.max_in_flight,
                slurm.max_in_flight.unwrap_or(50),
                1..=1024,
            )?,
            retries: self.within("retries", flags.retries, slurm.retries.unwrap_or(3), 0..=100)?,
            poll: Duration::from_secs_f64(self.within("poll", flags.poll, slurm.poll.unwrap_or(10.0), 0.1..=600.0)?),
        })
    }

    fn custom(&self, threads: u32) -> Result<Custom> {
        let (flow, flags) = (&self.workload.settings.flow, &self.flags.flow);
        let custom = Custom::new(threads, flow.clock_buffer.clone());
        let mut custom = self.located(flags.clock_buffer.is_some(), "clock-buffer", custom)?;
        custom.no_route = flow.no_route == Some(true);
        for (item, template) in flow.template.iter().flatten().enumerate() {
            self.located_in_list(
                flags.template.is_some(),
                "template",
                Some(item),
                custom.add_template(template, &self.context.inputs),
            )?;
        }
        for (item, flag) in flow.flag.iter().flatten().enumerate() {
            self.located_in_list(flags.flag.is_some(), "flag", Some(item), custom.add_flag(flag))?;
        }
        Ok(custom)
    }

    pub fn flow_plan(&mut self) -> Result<FlowPlan> {
        let flow = &mut self.workload.settings.flow;
        flow.target.get_or_insert_with(|| vec![Target::default_name().into()]);
        let rebuilds = *flow.rebuilds.get_or_insert(3);
        let (seeds, first_seed) = (*flow.seeds.get_or_insert(3), *flow.first_seed.get_or_insert(1));
        let (kind, step) = (*flow.sweep.get_or_insert(SweepKind::Adaptive), *flow.step.get_or_insert(0.125));
        let timeout = *flow.timeout.get_or_insert(3600.0);
        let threads = *flow.threads.get_or_insert(1);
        let cache = (flow.no_cache != Some(true)).then(|| Cache::at(flow.cache.as_deref())).transpose()?;
        let slurm = (flow.executor == Some(ExecutorKind::Slurm)).then(|| self.slurm_plan()).transpose()?;
        let flags = &self.flags.flow;
        let custom = self.custom(self.within("threads", flags.threads, threads, 1..=8)?)?;
        let first_seed = self.within("first-seed", flags.first_seed, first_seed, 1..=1_000_000_000)?;
        Ok(FlowPlan {
            cache,
            slurm,
            checks_netlist: self.workload.settings.flow.check_netlist == Some(true),
            custom,
            rebuilds: self.within("rebuilds", flags.rebuilds, rebuilds, 0..=20)?,
            sweep: Sweep {
                kind,
                step: (self.within("step", flags.step, step, 0.001..=100.0)? * 1000.0).round() as u64,
            },
            seeds: first_seed..=first_seed + self.within("seeds", flags.seeds, seeds, 1..=10_000)? - 1,
            timeout: Duration::from_secs_f64(self.within("timeout", flags.timeout, timeout, 0.001..=YEAR)?),
        })
    }
}
