//! A panic in the framework ends the call with an error, and the plugin plays on. Each test makes one by refusing what the
//! framework takes for granted.

use std::{mem, ptr};

use anyhow::{Context, Result};
use clap_sys::events::clap_input_events;
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_plugin_params};
use clap_sys::process::{CLAP_PROCESS_ERROR, clap_process};

use crate::format::Format;
use crate::support::{active, error_db, tone};

#[test]
fn a_list_of_events_without_functions_is_an_error_in_clap() -> Result<()> {
    let mut host = active(2, &[])?;
    let plugin = host.audio();
    let (process, get_extension) =
        plugin.functions().process.zip(plugin.functions().get_extension).context("no function")?;
    // SAFETY: zeros are null pointers and empty lists, and all else is the plugin's own.
    unsafe {
        let events: clap_input_events = mem::zeroed();
        assert_eq!(process(plugin.0, &clap_process { in_events: &events, ..mem::zeroed() }), CLAP_PROCESS_ERROR);
        let parameters = &*get_extension(plugin.0, CLAP_EXT_PARAMS.as_ptr()).cast::<clap_plugin_params>();
        parameters.flush.context("no function")?(plugin.0, &events, ptr::null());
    }
    let input = tone(217.0, 2);
    assert!(error_db(&host.bounce(&input, &[])?, &input) < -100.0);
    Ok(())
}

#[cfg(target_os = "linux")]
#[test]
fn a_run_loop_that_refuses_the_view_is_an_error_in_vst3() -> Result<()> {
    use sassafras_tools::vst3::{Call, Instance};

    let plugin = <Instance as Format>::load()?;
    plugin.activate(48_000, 512)?;
    plugin.callbacks.refuses_files.store(true, std::sync::atomic::Ordering::Relaxed);
    assert_eq!(plugin.frame_view()?.1, vst3::Steinberg::kInternalError);
    let (input, latency) = (tone(217.0, 2), plugin.latency_samples());
    let mut output = input.clone();
    Call::default().play(&plugin.processor, &mut output)?;
    assert!(
        error_db(&vec![output[0][latency..].to_vec()], &vec![input[0][..input[0].len() - latency].to_vec()]) < -100.0
    );
    Ok(())
}
