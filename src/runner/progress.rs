//! Who hears of the work as it goes.

/// Work is in guessed seconds. Only its proportions matter.
pub trait Progress: Sync {
    fn begin(&self, tasks: usize, work: f64);

    fn advance(&self, work: f64);

    fn finish_task(&self, summary: &str);
}
