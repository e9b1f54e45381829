//! What the host is shown of the parameters, and the text that they take.

use anyhow::Result;
use sassafras_engine::DECLARATIONS;
use sassafras_engine::parameters::Kind;
use sassafras_tools::host::ParameterInfo;

use crate::support::{active, loaded};

fn names_where(test: impl Fn(&ParameterInfo) -> bool) -> Result<Vec<String>> {
    Ok(loaded(&[])?.parameters()?.into_iter().filter(test).map(|parameter| parameter.name).collect())
}

#[test]
fn the_host_sees_every_parameter_at_its_default() -> Result<()> {
    assert_eq!(names_where(|_| true)?, DECLARATIONS.iter().map(|parameter| parameter.name).collect::<Vec<_>>());
    let mut host = loaded(&[])?;
    for parameter in DECLARATIONS {
        assert_eq!(parameter.parse(&host.shown(parameter.name)?)?, parameter.default, "{}", parameter.name);
    }
    Ok(())
}

#[test]
fn bypass_is_the_hosts_bypass() -> Result<()> {
    assert_eq!(names_where(|parameter| parameter.is_bypass)?, ["Bypass"]);
    Ok(())
}

#[test]
fn all_but_mode_and_monitor_can_be_automated() -> Result<()> {
    assert_eq!(names_where(|parameter| !parameter.is_automatable)?, ["Mode", "Monitor"]);
    Ok(())
}

#[test]
fn only_choices_are_stepped() -> Result<()> {
    let choices = DECLARATIONS.iter().filter(|parameter| matches!(parameter.kind, Kind::Choice(_)));
    assert_eq!(names_where(|parameter| parameter.is_stepped)?, choices.map(|each| each.name).collect::<Vec<_>>());
    Ok(())
}

#[test]
fn text_is_taken_with_or_without_its_unit() -> Result<()> {
    for mut host in [loaded(&[])?, active(2, &[])?] {
        for (name, typed, shown) in [
            ("Pitch", "7", "7.00 st"),
            ("Pitch", " -3.25 ST ", "-3.25 st"),
            ("Pitch", "+0,5st", "0.50 st"),
            ("Pitch", "99", "36.00 st"),
            ("Mix", "40%", "40.0 %"),
            ("Tilt", "-3 dB/oct", "-3.00 dB/oct"),
            ("Warp", "1.04", "1.040"),
            ("Noise", "-inf", "-inf dB"),
            ("Noise", "-60 dB", "-60.00 dB"),
            ("Mode", "live", "Live"),
            ("Bypass", "On", "On"),
        ] {
            host.type_in(name, typed)?;
            assert_eq!(host.shown(name)?, shown, "{name} typed as {typed:?}");
        }
    }
    Ok(())
}

#[test]
fn both_ends_of_every_range_can_be_typed() -> Result<()> {
    let mut host = loaded(&[])?;
    for parameter in DECLARATIONS {
        for end in <[f32; 2]>::from(parameter.range()) {
            host.type_in(parameter.name, &parameter.format(end))?;
            assert_eq!(parameter.parse(&host.shown(parameter.name)?)?, end, "{}", parameter.name);
        }
    }
    Ok(())
}

#[test]
fn text_that_is_no_value_is_refused() -> Result<()> {
    let mut host = loaded(&[])?;
    for (name, typed) in [("Pitch", "high"), ("Pitch", ""), ("Pitch", "NaN"), ("Pitch", "7 Hz"), ("Mode", "Stage")] {
        assert!(host.type_in(name, typed).is_err(), "{name} took {typed:?}");
    }
    Ok(())
}
