//! Parameters as a user of a DAW meets them: by name, with values typed and shown as text.

use std::ffi::CString;

use anyhow::{Context, Result};
use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};
use clack_host::prelude::*;

use super::Host;
use super::events::{self, Change};

/// What the plugin declares about one parameter.
#[derive(Clone, Debug)]
pub struct ParameterInfo {
    pub id: ClapId,
    pub name: String,
    pub is_automatable: bool,
    pub is_bypass: bool,
    pub is_stepped: bool,
}

impl Host {
    pub fn parameters(&mut self) -> Result<Vec<ParameterInfo>> {
        let parameters: PluginParams = self.extension()?;
        let plugin = self.instance.plugin_handle();
        let mut buffer = ParamInfoBuffer::new();
        (0..parameters.count(&plugin))
            .map(|index| {
                let info = parameters.get_info(&plugin, index, &mut buffer).context("a parameter is not described")?;
                Ok(ParameterInfo {
                    id: info.id,
                    name: String::from_utf8_lossy(info.name).into_owned(),
                    is_automatable: info.flags.contains(ParamInfoFlags::IS_AUTOMATABLE),
                    is_bypass: info.flags.contains(ParamInfoFlags::IS_BYPASS),
                    is_stepped: info.flags.contains(ParamInfoFlags::IS_STEPPED),
                })
            })
            .collect()
    }

    /// The point of automation that sets a parameter to typed text at a sample.
    pub fn change(&mut self, sample: usize, name: &str, text: &str) -> Result<Change> {
        let id = self.id_of(name)?;
        let parameters: PluginParams = self.extension()?;
        let value = parameters.text_to_value(&self.instance.plugin_handle(), id, &CString::new(text)?);
        Ok(Change::value(sample, id, value.with_context(|| format!("{name} does not take {text:?}"))?))
    }

    /// Sets a parameter at once, whether the plugin is active or not.
    pub fn type_in(&mut self, name: &str, text: &str) -> Result<()> {
        let events = events::buffer(&[self.change(0, name, text)?], 0, self.transport);
        let (input, mut output) = (InputEvents::from_buffer(&events), OutputEvents::void());
        let parameters: PluginParams = self.extension()?;
        match self.instance.inactive_plugin_handle() {
            Some(mut plugin) => parameters.flush(&mut plugin, &input, &mut output),
            None => parameters.flush_active(&mut self.active()?.plugin_handle(), &input, &mut output),
        }
        Ok(())
    }

    /// A parameter's value as the plugin displays it.
    pub fn shown(&mut self, name: &str) -> Result<String> {
        let id = self.id_of(name)?;
        let parameters: PluginParams = self.extension()?;
        let plugin = self.instance.plugin_handle();
        let value = parameters.get_value(&plugin, id).with_context(|| format!("{name} has no value"))?;
        Ok(String::from_utf8_lossy(parameters.value_to_text(&plugin, id, value, &mut [0; 256])?).into_owned())
    }

    fn id_of(&mut self, name: &str) -> Result<ClapId> {
        let parameter = self.parameters()?.into_iter().find(|parameter| parameter.name == name);
        Ok(parameter.with_context(|| format!("the plugin has no parameter {name:?}"))?.id)
    }
}
