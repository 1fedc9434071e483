//! How the paper's steps ended.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    /// No exact method was asked for.
    Heuristic,
    /// An exact method proved its result the best for this step.
    Finished,
    /// It improved on the heuristic, and ran out of budget before a proof.
    Improved,
    /// It ran out of budget, and the heuristic's result stands.
    FellBack,
}

impl Outcome {
    pub fn in_words(self) -> Option<&'static str> {
        match self {
            Self::Heuristic => None,
            Self::Finished => Some("finished"),
            Self::Improved => Some("improved"),
            Self::FellBack => Some("fell back"),
        }
    }

    pub fn of_exact(proved: bool, improved: bool) -> Self {
        match (proved, improved) {
            (true, _) => Self::Finished,
            (false, true) => Self::Improved,
            (false, false) => Self::FellBack,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Outcomes {
    pub decompose: Outcome,
    pub mcm: Outcome,
    pub reconstruct: Outcome,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Steps {
    pub patterns: usize,
    pub unique_patterns: usize,
    /// The adders of the final graph that step 2 did not make.
    pub reconstruction_adders: usize,
    pub steps: Outcomes,
}

impl Steps {
    pub fn later_steps_finished(&self) -> bool {
        [self.steps.mcm, self.steps.reconstruct] == [Outcome::Finished; 2]
    }
}
