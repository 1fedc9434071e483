//! Flow control: the valid bit travels with the data, a stall holds every register, and a reset clears the valid bits.
//!
//! With the data shown right while `en` is high, these make it right under any stalls and resets.

use num_bigint::BigInt;

use super::claim::{Claim, Output};
use super::logic::Signal;
use super::netlist::{Net, Netlist};
use super::unroll::{NextState, next_states};
use crate::graph::{InputFormat, OutputFormat};
use crate::input::settings::Reset;

/// The claim that `y_valid` is `x_valid`, as late as the data.
pub fn of_valid_bit(claim: &Claim) -> Option<Claim> {
    let latency = claim.outputs.first()?.latency;
    Some(Claim {
        input: "x_valid".into(),
        format: InputFormat::unsigned(1).ok().filter(|_| claim.interface.valid)?,
        kept: OutputFormat::default(),
        outputs: vec![Output { wire: "y_valid".into(), constant: BigInt::from(1), latency }],
        ties: [&claim.ties[..], &no_reset(claim)].concat(),
        ..claim.clone()
    })
}

fn no_reset(claim: &Claim) -> Vec<(String, bool)> {
    Vec::from_iter(claim.interface.reset.map(|_| ("rst".into(), false)))
}

/// `data` and `valid` are the registers that those read.
pub fn check(netlist: &Netlist, claim: &Claim, data: &[Net], valid: &[Net]) -> Result<(), String> {
    let require = |registers: &[Net], ties: Vec<_>, fault: &str, is_right: &dyn Fn(&NextState) -> bool| {
        let states = next_states(netlist, &Claim { ties, ..claim.clone() }, registers)?;
        match registers.iter().zip(&states).find(|(_, state)| !is_right(state)) {
            Some((&net, _)) => Err(format!("the register of {} {fault}", netlist.name_of(net))),
            None => Ok(()),
        }
    };
    if claim.interface.enable {
        let (stalled, fault) = (vec![("en".to_string(), false)], "does not hold while `en` is low");
        require(data, stalled.clone(), fault, &|state| state.next == state.now || state.next.is_constant())?;
        require(valid, [stalled, no_reset(claim)].concat(), fault, &|state| state.next == state.now)?;
    }
    let ties = vec![("rst".to_string(), true)];
    match claim.interface.reset {
        Some(Reset::Sync) => require(valid, ties, "is not cleared by `rst` at the clock's edge alone", &|state| {
            state.next == Signal::ZERO && !state.is_cleared_at_once
        }),
        Some(Reset::Async) => require(valid, ties, "is not cleared by `rst` at once", &|it| it.is_cleared_at_once),
        None => Ok(()),
    }
}
