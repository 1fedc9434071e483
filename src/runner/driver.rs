//! Takes each design through its steps: solve, verify, synthesise, route, and again if it misses its clock. None waits for another.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::cache::Cache;
use super::measure::{Admission, Checked, Measured, Measurer, Toolchain};
use super::plan::{Plan, Task};
use super::progress::Progress;
use super::slots::{Slot, Slots};
use super::solve::Solved;
use super::timing_closure;
use super::workers::{Solvers, in_parallel, longest_first};
use shiftadd_spec::Result;

/// What all designs of a run share.
pub struct Driver<'a> {
    pub measurer: Measurer<'a>,
    pub cache: Option<&'a Cache>,
    pub rebuilds: u32,
    pub solvers: &'a Solvers,
    /// The most designs under way, and the most tools at a time.
    pub width: usize,
    pub progress: &'a dyn Progress,
}

/// A design under way.
struct TaskDriver<'a> {
    shared: &'a Driver<'a>,
    slots: &'a Slots,
    turn: usize,
    /// The guessed work of one tool run, and how many of those the progress has not heard of.
    step: f64,
    steps_left: AtomicUsize,
}

impl Driver<'_> {
    /// A row for each task and each target that it serves, in the plan's order.
    pub fn measure<'p>(&self, plan: &'p Plan) -> Result<Vec<Measured<'p>>> {
        let tasks = Vec::from_iter(plan.tasks()?.into_iter().map(|task| (task, OnceLock::new())));
        let rows = tasks.iter().map(|(task, _)| self.measurer.served(task).len()).sum();
        self.progress.begin(rows, tasks.iter().map(|(task, _)| self.work(task)).sum());
        let slots = &Slots::new(self.width);
        let drive = |turn, (task, solved): &(Task<'p>, Solving<'p>)| {
            let steps = self.measurer.steps(task);
            let driver = TaskDriver {
                shared: self,
                slots,
                turn: 1 + turn,
                step: self.work(task) / steps as f64,
                steps_left: steps.into(),
            };
            let finalists = self.solve_once(task, solved, slots, driver.turn)?;
            driver.rows(task, finalists).inspect_err(|error| slots.close(error))
        };
        std::thread::scope(|scope| {
            // A clock out of reach ends the run, so those with a clock are solved ahead of their turn.
            let mut clocked = tasks.iter().filter(|(task, _)| task.clock_mhz.is_some());
            scope.spawn(move || {
                clocked.try_for_each(|(task, solved)| self.solve_once(task, solved, slots, 0).map(drop))
            });
            Ok(longest_first(&tasks, self.width, |(task, _)| self.work(task), drive)?.into_iter().flatten().collect())
        })
    }

    fn work(&self, task: &Task) -> f64 {
        task.forecast.solving + task.forecast.each_tool_run * self.measurer.steps(task) as f64
    }

    fn solve_once<'s, 'p>(
        &self,
        task: &Task<'p>,
        solved: &'s Solving<'p>,
        slots: &Slots,
        turn: usize,
    ) -> Result<&'s [Solved<'p>]> {
        let solve = || {
            let _slot = slots.take(turn)?;
            self.solvers.run(|| task.finalists(self.cache)).inspect_err(|error| slots.close(error))
        };
        solved.get_or_init(solve).as_deref().map_err(Clone::clone)
    }
}

type Solving<'p> = OnceLock<Result<Vec<Solved<'p>>>>;

impl TaskDriver<'_> {
    fn rows<'p>(&self, task: &Task<'p>, finalists: &[Solved<'p>]) -> Result<Vec<Measured<'p>>> {
        let Driver { measurer, progress, width, .. } = self.shared;
        let checked = in_parallel(finalists, *width, |solved| self.verify(solved))?;
        let on_target = |tools: &&Toolchain| {
            let winner = timing_closure::winner(in_parallel(&checked, *width, |checked| self.closed(checked, tools))?)?;
            progress.finish_task(&winner.row.summary());
            Ok(winner)
        };
        let rows = in_parallel(&measurer.served(task), *width, on_target)?;
        progress.advance(self.step * self.steps_left.swap(0, Ordering::Relaxed) as f64);
        Ok(rows)
    }

    fn verify<'s, 'p>(&self, solved: &'s Solved<'p>) -> Result<Checked<'s, 'p>> {
        let _slot = self.slots.take(self.turn)?;
        solved.task.cancel.check()?;
        self.shared.measurer.verify(solved)
    }

    /// Its first build that meets the clock, or else its fastest.
    fn closed<'p>(&self, checked: &Checked<'_, 'p>, tools: &Toolchain) -> Result<Measured<'p>> {
        let Driver { cache, rebuilds, solvers, .. } = *self.shared;
        let mut best = self.measure(checked, tools)?;
        let mut next = timing_closure::tighter(&best);
        for _ in 0..rebuilds {
            let Some(task) = next else { break };
            let solved = self.slots.take(self.turn).and_then(|_slot| solvers.run(|| task.solve(cache)))?.swap_remove(0);
            // Where no tighter clock is within reach, the miss stands.
            if solved.built.is_err() {
                break;
            }
            let again = self.measure(&self.verify(&solved)?, tools)?;
            next = timing_closure::tighter(&again);
            // A wrong product must show, whatever else was built.
            if again.row.measured.fmax_mhz > best.row.measured.fmax_mhz || again.row.verdict.verified == Some(false) {
                best = again;
            }
        }
        Ok(best)
    }

    fn measure<'p>(&self, checked: &Checked<'_, 'p>, tools: &Toolchain) -> Result<Measured<'p>> {
        self.shared.measurer.measure(checked, tools, self.shared.width, self)
    }
}

impl Admission for TaskDriver<'_> {
    fn enter(&self) -> Result<Slot<'_>> {
        self.slots.take(self.turn)
    }

    fn count_step(&self) {
        if self.steps_left.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |left| left.checked_sub(1)).is_ok() {
            self.shared.progress.advance(self.step);
        }
    }
}
