//! When a change of the latency may take effect. VST3 lets it change at any time. CLAP lets it change only during
//! activation, so there the old one holds until the host has restarted the plugin, unless the host polls the latency.

use nice_plug::prelude::{PluginApi, ProcessContext};
use sassafras_engine::{DECLARATIONS, Settings};

use crate::Sassafras;
use crate::host::HostKind;

pub struct LatencyKeeper {
    activated: Settings,
    has_asked: bool,
    host: HostKind,
}

impl LatencyKeeper {
    pub fn new(settings: &Settings, host: HostKind) -> Self {
        Self { activated: *settings, has_asked: false, host }
    }

    /// The settings that may be played now.
    pub fn allow(&mut self, wanted: &Settings, context: &impl ProcessContext<Sassafras>) -> Settings {
        let needs_restart = context.plugin_api() == PluginApi::Clap && !self.host.polls_latency();
        let fixed = DECLARATIONS.iter().filter(|parameter| needs_restart && !parameter.is_automatable());
        let allowed = fixed.fold(*wanted, |settings, parameter| {
            settings.with(parameter.setting, self.activated.get(parameter.setting))
        });
        if allowed != *wanted && !std::mem::replace(&mut self.has_asked, true) {
            context.request_restart();
        }
        allowed
    }
}
