//! A comparison as text, Markdown, JSON and JUnit XML.

use super::{Change, Comparison};
use crate::report::document::{html::escaped, markdown};
use crate::report::folder;
use crate::report::grid::{Grid, GridCell};

impl Comparison<'_> {
    fn sections(&self) -> impl Iterator<Item = (&'static str, Grid)> {
        let changes = |changes: &[Change]| {
            let line = |it: &Change| [&it.instance, &it.strategy, &it.target, &it.message].map(GridCell::text).to_vec();
            Grid::new(&["instance", "strategy", "target", "change"], changes.iter().map(line))
        };
        let tools = self.tools.iter().map(|it| [&it.tool, &it.baseline, &it.new].map(GridCell::text).to_vec());
        let sections = [
            ("Regressions", changes(&self.regressions)),
            ("Improvements", changes(&self.improvements)),
            ("New designs", changes(&self.added)),
            ("Changed tools", Grid::new(&["tool", "baseline", "new"], tools)),
        ];
        sections.into_iter().filter(|(_, grid)| !grid.rows.is_empty())
    }

    /// Empty where nothing changed, so that cron sends no mail.
    pub fn table(&self) -> String {
        self.sections().map(|(title, grid)| format!("{title}\n{}", grid.for_terminal())).collect::<Vec<_>>().join("\n")
    }

    pub fn markdown(&self) -> String {
        let head =
            format!("# Comparison\n\n{} regression(s) in {} design(s).\n", self.regressions.len(), self.designs.len());
        head + &self
            .sections()
            .map(|(title, grid)| format!("\n## {title}\n\n{}", markdown::table(&grid)))
            .collect::<String>()
    }

    pub fn json(&self) -> String {
        let mut object = serde_json::json!(self);
        (object["version"], object["passed"]) = (1.into(), self.regressions.is_empty().into());
        String::from_utf8_lossy(&folder::json(&object)).into()
    }

    /// A test case for each design.
    pub fn junit(&self) -> String {
        let mut faults = vec![Vec::new(); self.designs.len()];
        self.regressions.iter().for_each(|change| faults[change.design].push(change.message.as_str()));
        let (tests, failures) = (faults.len(), faults.iter().filter(|faults| !faults.is_empty()).count());
        let counts = format!("tests=\"{tests}\" failures=\"{failures}\" errors=\"0\"");
        let mut xml = format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {counts}>\n<testsuite name=\"shiftadd\" {counts}>\n"
        );
        for (row, faults) in self.designs.iter().zip(faults) {
            let [class, name, message] =
                [row.key.instance.clone(), row.label(), faults.join("; ")].map(|text| escaped(&text));
            let failure = if faults.is_empty() {
                String::new()
            } else {
                format!("<failure message=\"{message}\">{message}</failure>")
            };
            xml += &format!("<testcase classname=\"{class}\" name=\"{name}\">{failure}</testcase>\n");
        }
        xml + "</testsuite>\n</testsuites>\n"
    }
}
