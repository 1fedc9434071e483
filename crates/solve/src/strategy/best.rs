//! `best`: the strategies that it chooses among, and where each may win.

use shiftadd_circuit::Request;

use crate::karatsuba;

/// A wider input has too many slices for tables to pay.
const WIDEST_FOR_TABLES: u32 = 32;

pub type Suits = fn(&Request) -> bool;

pub const CANDIDATES: [(&str, Suits); 9] = [
    ("search", |_| true),
    // Under a clock, every search for a small circuit is the same.
    ("search,objective=area", |request| request.clock().is_none() && !request.spec.divides()),
    ("search,adder=ternary", |request| request.device.has_ternary_adders()),
    ("karatsuba", karatsuba::may_pay),
    ("karatsuba,adder=ternary", |request| karatsuba::may_pay(request) && request.device.has_ternary_adders()),
    ("table,objective=area", is_narrow),
    ("table,objective=area,adder=ternary", |request| is_narrow(request) && request.device.has_ternary_adders()),
    ("search,objective=area,adder=hybrid", gates_may_pay),
    ("compressor", gates_may_pay),
];

/// A reducer's search tries tables itself.
fn is_narrow(request: &Request) -> bool {
    !request.spec.divides() && matches!(request.spec.inputs[..], [input] if input.bits() <= WIDEST_FOR_TABLES)
}

/// A carry chain is cheaper than gates on an FPGA, unless the clock is too fast for one.
fn gates_may_pay(request: &Request) -> bool {
    !request.spec.divides() && (request.clock().is_some() || !request.device.has_luts())
}
