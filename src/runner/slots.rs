//! A bound on how many steps run at a time. Of those that wait, the one with the earliest turn goes next.

use std::collections::BTreeSet;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use shiftadd_spec::{Error, Result};

pub struct Slots {
    state: Mutex<SlotState>,
    changed: Condvar,
}

#[derive(Default)]
struct SlotState {
    free: usize,
    /// Each turn with a ticket, which keeps the steps of one turn in their order.
    waiting: BTreeSet<(usize, u64)>,
    tickets: u64,
    closed_by: Option<Error>,
}

/// Gives its slot back when it goes out of scope.
pub struct Slot<'a>(&'a Slots);

impl Slots {
    pub fn new(count: usize) -> Self {
        Self { state: Mutex::new(SlotState { free: count, ..SlotState::default() }), changed: Condvar::new() }
    }

    fn state(&self) -> MutexGuard<'_, SlotState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn take(&self, turn: usize) -> Result<Slot<'_>> {
        let mut state = self.state();
        state.tickets += 1;
        let own = (turn, state.tickets);
        state.waiting.insert(own);
        let waits = |state: &mut SlotState| {
            state.closed_by.is_none() && (state.free == 0 || state.waiting.first() != Some(&own))
        };
        let mut state = self.changed.wait_while(state, waits).unwrap_or_else(PoisonError::into_inner);
        state.waiting.remove(&own);
        state.closed_by.clone().map_or(Ok(()), Err)?;
        state.free -= 1;
        self.changed.notify_all();
        Ok(Slot(self))
    }

    /// No step starts from now on. Each gets the first such error instead.
    pub fn close(&self, error: &Error) {
        self.state().closed_by.get_or_insert_with(|| error.clone());
        self.changed.notify_all();
    }
}

impl Drop for Slot<'_> {
    fn drop(&mut self) {
        self.0.state().free += 1;
        self.0.changed.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_earliest_turn_goes_first_and_none_after_closing() {
        let (slots, order) = (&Slots::new(1), &Mutex::new(Vec::new()));
        std::thread::scope(|scope| {
            let _held = slots.take(9).unwrap();
            for turn in [3, 1, 2] {
                scope.spawn(move || slots.take(turn).map(|_slot| order.lock().unwrap().push(turn)));
            }
            while slots.state().waiting.len() < 3 {
                std::thread::yield_now();
            }
        });
        assert_eq!(*order.lock().unwrap(), [1, 2, 3]);
        slots.close(&Error::invalid("full disk"));
        assert_eq!(slots.take(0).err().unwrap().to_string(), "full disk");
    }
}
