//! What the plugin has to know of its host, and can tell only from the host's name.
#![cfg_attr(not(feature = "patched"), allow(dead_code, reason = "only the patched framework passes the name on"))]

use sassafras_engine::AutomationTiming;

/// How the names of Ardour, and of the programs that are built from its source, begin.
const ARDOURS: [&str; 3] = ["Ardour", "Mixbus", "LiveTrax"];

#[derive(Clone, Copy, Default)]
pub enum HostKind {
    Ardour,
    #[default]
    Other,
}

impl HostKind {
    pub fn of(name: &str) -> Self {
        if ARDOURS.iter().any(|start| name.starts_with(start)) { Self::Ardour } else { Self::Other }
    }

    /// Ardour takes the plugin's own latency off the position at which it reads the automation and the beats.
    pub fn automation_timing(self) -> AutomationTiming {
        match self {
            Self::Ardour => AutomationTiming::Output,
            Self::Other => AutomationTiming::Input,
        }
    }

    /// Whether it may be told of a new latency off its UI thread. On Linux, Ardour 7 offers no way to that thread while the
    /// window is closed, and takes a lock so that any other will do.
    pub fn restarts_on_any_thread(self) -> bool {
        matches!(self, Self::Ardour)
    }
}
