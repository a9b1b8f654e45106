//! Works out the cutting data that settings can give in more than one way.

use super::Settings;
use super::declarations::*;
use super::keys::Setting;
use super::kinds::{Kind, Width};
use super::values::With;
use crate::cutting::{self, FeedLimits, Goal, Material, Rates, Taylor};
use crate::engagement::Engagement;
use crate::setup::{Tool, ToolType};
use crate::support::error::Error;

impl Settings {
    pub(super) fn tool(&self) -> Result<Tool, Error> {
        self.check_rivals()?;
        let tool = self.applied(Tool::new(self.required(TOOL)?))?;
        tool.check().map(|()| tool)
    }

    pub(super) fn given_engagement(&self, tool: &Tool) -> Result<Option<Engagement>, Error> {
        Ok(match self.get(STEPOVER)? {
            Some(Width::Length(width)) => Some(Engagement::Stepover(width)),
            Some(Width::Percent(share)) => {
                Some(Engagement::Stepover(share * tool.diameter / 100.0))
            }
            None => self.get(ENGAGEMENT)?.map(Engagement::Degrees),
        })
    }

    /// That of the nominal cut, in degrees.
    pub(super) fn engagement(&self, tool: &Tool) -> Result<f64, Error> {
        let kind = self.get(KIND)?.unwrap_or_default();
        kind.engagement(self.given_engagement(tool)?, tool.diameter)
            .degrees(tool.diameter)
    }

    fn positive<K: Kind<Value = f64>>(&self, setting: Setting<K>) -> Result<Option<f64>, Error> {
        match self.get(setting)? {
            Some(..=0.0) => Err(self.fault(setting.name, "must be more than 0")),
            value => Ok(value),
        }
    }

    pub(super) fn rpm(&self, tool: &Tool) -> Result<Option<f64>, Error> {
        match self.positive(SURFACE_SPEED)? {
            Some(speed) => Ok(Some(
                cutting::rpm_for_surface_speed(speed, tool.diameter).round(),
            )),
            None => self.get(RPM),
        }
    }

    pub(super) fn feed(
        &self,
        tool: &Tool,
        rpm: Option<f64>,
        engagement: f64,
    ) -> Result<Option<f64>, Error> {
        let Some(chip) = self.positive(CHIP_LOAD)?.filter(|_| !self.finds_its_feed()) else {
            return self.get(FEED);
        };
        let Some((flutes, rpm)) = tool.flutes.zip(rpm) else {
            return Err(self.fault(CHIP_LOAD.name, "needs flutes, and rpm or surface-speed"));
        };
        // Each lip of a drill takes the whole of its feed.
        let engagement = if tool.tool_type == ToolType::Drill {
            180.0
        } else {
            engagement
        };
        Ok(Some(cutting::feed_for_chip_load(
            chip, flutes, rpm, engagement,
        )))
    }

    pub(super) fn material(&self) -> Result<Option<Material>, Error> {
        let material = match self.has(KC) || self.has(MC) {
            true => Some(Material::new(self.required(KC)?, self.required(MC)?)?),
            false => self.get(MATERIAL)?,
        };
        let ratio = self.get(RADIAL_RATIO)?;
        material
            .map(|material| ratio.map_or(Ok(material), |ratio| material.radial_ratio(ratio)))
            .transpose()
    }

    pub(super) fn taylor(&self) -> Result<Option<Taylor>, Error> {
        let Some(path) = self.path(TRIALS) else {
            return self.get(TAYLOR);
        };
        let fit = cutting::fit_trials(&self.read(&path)?);
        Ok(Some(
            fit.map_err(|error| error.prefixed(&format!("{}: ", path.display())))?
                .taylor,
        ))
    }

    pub(super) fn rates(&self) -> Result<Option<Rates>, Error> {
        if !self.has(MACHINE_RATE) && !self.has(TOOL_COST) && !self.has(CHANGE_TIME) {
            return Ok(None);
        }
        let change = self.get(CHANGE_TIME)?.unwrap_or(0.0);
        Rates::new(
            self.required(MACHINE_RATE)?,
            self.required(TOOL_COST)?,
            change,
        )
        .map(Some)
    }

    pub(super) fn goal(&self) -> Result<Goal, Error> {
        let can_cost = self.rates()?.is_some() && (self.has(TAYLOR) || self.has(TRIALS));
        Ok(self
            .get(GOAL)?
            .unwrap_or(if can_cost { Goal::Cost } else { Goal::Time }))
    }

    /// The limits of a search. A nominal chip or speed stands for the most, where that is not given.
    pub(super) fn feed_limits(&self, tool: &Tool) -> Result<FeedLimits, Error> {
        let engagement = self.engagement(tool)?;
        let spin = tool.flutes.zip(self.rpm(tool)?);
        let feed_for_unit_chip =
            spin.map(|(flutes, rpm)| cutting::feed_for_chip_load(1.0, flutes, rpm, engagement));
        let chip_at_feed = self
            .get(FEED)?
            .zip(feed_for_unit_chip)
            .map(|(feed, unit)| feed / unit);
        let nominal = FeedLimits::new()
            .with(self.get(RPM)?, FeedLimits::max_rpm)
            .with(self.get(SURFACE_SPEED)?, FeedLimits::max_surface_speed)
            .with(self.get(CHIP_LOAD)?.or(chip_at_feed), FeedLimits::max_chip);
        self.with_machine_file()?.applied(nominal)
    }
}
