//! From a netlist and a claim to a verdict, over all cycles.

use shiftadd_spec::{Cancel, JobKind};
use std::collections::BTreeSet;

use super::claim::{Claim, Proof, Verdict};
use super::control::{induction, reachable};
use super::filter;
use super::netlist::Netlist;
use super::stimulus::Stimulus;
use super::unroll::Unroller;
use super::verdict::{Rejection, judge_products};

/// From any state first, since that takes time in proportion to the design. Then from those that it can reach.
pub fn judge(netlist: &Netlist, claim: &Claim, cancel: &Cancel) -> Verdict {
    if claim.job == JobKind::Filter {
        return filter::judge(netlist, claim, cancel);
    }
    let has_control = !claim.interface.controls().is_empty();
    let objection = match if has_control {
        induction::prove(netlist, claim, cancel)
    } else {
        from_any_state(netlist, claim, cancel)
    } {
        Ok(proof) => return Ok(proof),
        Err(Rejection::Wrong(cause)) => return Err(cause),
        Err(Rejection::Open(objection)) => objection,
    };
    match from_power_up(netlist, claim, cancel) {
        Ok(proof) => Ok(proof),
        Err(Rejection::Wrong(cause)) if has_control => Err(cause),
        Err(Rejection::Wrong(_)) => Err(objection),
        Err(Rejection::Open(why)) => Err(format!("not proved, since {why}; from some state, {objection}")),
    }
}

fn from_any_state(netlist: &Netlist, claim: &Claim, cancel: &Cancel) -> Result<Proof, Rejection> {
    let design = Unroller::new(netlist, claim, Stimulus::warmed_up())?.outputs()?;
    judge_products(netlist, claim, &design, cancel).map_err(|cause| Rejection::of(&design, cause))
}

fn from_power_up(netlist: &Netlist, claim: &Claim, cancel: &Cancel) -> Result<Proof, Rejection> {
    let latencies: BTreeSet<_> = claim.outputs.iter().map(|output| output.latency).collect();
    latencies.into_iter().try_fold(Proof::Proved, |proof, latency| {
        let outputs = claim.outputs.iter().filter(|output| output.latency == latency).cloned().collect();
        Ok(proof.weaker(reachable::prove(netlist, &Claim { outputs, ..claim.clone() }, cancel)?))
    })
}
