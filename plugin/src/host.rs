//! What the plugin has to know of its host, and can tell only from the host's name.
#![cfg_attr(not(feature = "patched"), allow(dead_code, reason = "only the patched framework passes the name on"))]

use sassafras_engine::AutomationTiming;

/// How the hosts' names begin, in lower case. Mixbus and LiveTrax are built from Ardour's source.
const NAMES: [(&str, HostKind); 4] = [
    ("ardour", HostKind::Ardour),
    ("mixbus", HostKind::Ardour),
    ("livetrax", HostKind::Ardour),
    ("qtractor", HostKind::Qtractor),
];

#[derive(Clone, Copy, Default)]
pub enum HostKind {
    Ardour,
    Qtractor,
    #[default]
    Other,
}

impl HostKind {
    pub fn of(name: &str) -> Self {
        let name = name.to_lowercase();
        NAMES.into_iter().find(|(start, _)| name.starts_with(start)).map_or(Self::Other, |(_, kind)| kind)
    }

    /// Ardour and Qtractor make up for the latency by reading the track's sound early, but not its automation or the beats.
    pub fn automation_timing(self) -> AutomationTiming {
        match self {
            Self::Ardour | Self::Qtractor => AutomationTiming::Output,
            Self::Other => AutomationTiming::Input,
        }
    }

    /// Whether a VST3 may announce a new latency off the UI thread. On Linux, Ardour 7 offers no way to that thread while the
    /// window is closed, and takes a lock so that any other will do.
    pub fn restarts_on_any_thread(self) -> bool {
        matches!(self, Self::Ardour)
    }

    /// Whether a CLAP has to change its latency without a word. Qtractor reads it whenever it starts to play. It ignores a request
    /// to restart from the audio thread, and any restart deletes the plugin's automation, as announcing a latency does in 0.9.31.
    pub fn polls_latency(self) -> bool {
        matches!(self, Self::Qtractor)
    }
}
