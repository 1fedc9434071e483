//! The wrapper for a place-and-route tool that needs a pin for every port.

use super::ModuleName;
use crate::error::Result;
use crate::template;

const TEMPLATE: &str = include_str!("../../hdl/pins.v.hbs");

pub fn wrapper(input_width: u32, output_widths: &[u64]) -> Result<String> {
    let mut total = 0;
    let range = |width: &u64| {
        total += width;
        format!("{}:{}", total - 1, total - width)
    };
    let outputs: Vec<_> = output_widths.iter().map(range).collect();
    let data = serde_json::json!({
        "module": ModuleName::standard(),
        "input_width": input_width,
        "output_width": total,
        "stages": total / 3 + 1,
        "outputs": outputs,
    });
    template::render(TEMPLATE, &data)
}
