//! A filter: each result is a sum over the last valid samples, which are 0 before power-up or a reset.
//!
//! The design is taken as a `machine` of one cycle. `steady` gives its result as logic of the samples, after they have flowed
//! for long enough. `invariance` shows that no stall, bubble or start changes a result from that. Where one of those is not
//! proved, `trial` looks for a sequence that goes wrong.

mod invariance;
mod machine;
mod steady;
mod trial;

use shiftadd_spec::Cancel;

use super::claim::{Claim, Proof, Verdict};
use super::control::induction::prove_valid_bit;
use super::netlist::Netlist;
use super::verdict::{Rejection, judge_products, prove};
use machine::Machine;

pub fn judge(netlist: &Netlist, claim: &Claim, cancel: &Cancel) -> Verdict {
    let machines = Machine::of_each_output(netlist, claim)?;
    machines.iter().try_fold(Proof::Proved, |proof, machine| Ok(proof.weaker(judge_output(netlist, machine, cancel)?)))
}

fn judge_output(netlist: &Netlist, machine: &Machine, cancel: &Cancel) -> Verdict {
    let claim = &machine.claim;
    let objection = match prove_valid_bit(netlist, claim, cancel) {
        Err(Rejection::Wrong(cause)) => return Err(cause),
        Err(Rejection::Open(objection)) => Some(objection),
        Ok(()) => invariance::prove(machine, cancel).err().map(String::from),
    };
    let design = steady::unrolled(machine)?;
    if objection.is_none() && prove(&design, claim, cancel).is_ok() {
        return Ok(Proof::Proved);
    }
    trial::run(netlist, machine, cancel)?;
    let proof = match judge_products(netlist, claim, &design, cancel).map_err(|cause| Rejection::of(&design, cause)) {
        Err(Rejection::Wrong(cause)) => return Err(cause),
        Err(Rejection::Open(objection)) => Err(objection),
        Ok(proof) => objection.map_or(Ok(proof), Err),
    };
    let unproved = |objection| format!("not proved, though no sequence was found on which it is wrong: {objection}");
    proof.or_else(|objection| if claim.is_ours { Err(unproved(objection)) } else { Ok(Proof::Sampled) })
}

/// Returns how many results were tried.
pub fn sample(netlist: &Netlist, claim: &Claim) -> Result<usize, String> {
    Machine::of_each_output(netlist, claim)?
        .iter()
        .map(|machine| trial::run(netlist, machine, &Cancel::default()))
        .sum()
}
