//! `CUDA_STAND_IN`: comma-separated `name=value` pairs.

use std::ops::RangeInclusive;
use std::path::PathBuf;

pub struct Settings {
    /// `devices=0` is a driver without a card.
    pub devices: i32,
    /// `version=11040` is a driver for CUDA 11.4.
    pub version: i32,
    /// `capability=86` is an sm_86 card.
    pub capability: i32,
    /// `multiprocessors=108` is as wide as an A100.
    pub multiprocessors: i32,
    /// `memory=N` is a card of N bytes.
    pub memory: usize,
    /// `fail-allocations=2-5` refuses the second to fifth allocation. The end may be left out.
    pub failed_allocations: Option<RangeInclusive<u64>>,
    /// `fail-launches=1-1` crashes the first kernel, which loses the context.
    pub failed_launches: Option<RangeInclusive<u64>>,
    /// `journal=FILE` gets a line for each allocation, copy, module and launch.
    pub journal: Option<PathBuf>,
}

impl Settings {
    pub fn from_environment() -> Self {
        let mut settings = Self {
            devices: 1,
            version: 12090,
            capability: 80,
            multiprocessors: 2,
            memory: 1 << 30,
            failed_allocations: None,
            failed_launches: None,
            journal: None,
        };
        for pair in
            std::env::var("CUDA_STAND_IN").unwrap_or_default().split(',').filter(|pair| !pair.is_empty())
        {
            settings.set(pair).unwrap_or_else(|| panic!("CUDA_STAND_IN: cannot read `{pair}`"));
        }
        settings
    }

    fn set(&mut self, pair: &str) -> Option<()> {
        let (name, value) = pair.split_once('=')?;
        match name {
            "devices" => self.devices = value.parse().ok()?,
            "version" => self.version = value.parse().ok()?,
            "capability" => self.capability = value.parse().ok()?,
            "multiprocessors" => self.multiprocessors = value.parse().ok()?,
            "memory" => self.memory = value.parse().ok()?,
            "fail-allocations" => self.failed_allocations = Some(range(value)?),
            "fail-launches" => self.failed_launches = Some(range(value)?),
            "journal" => self.journal = Some(value.into()),
            _ => return None,
        }
        Some(())
    }
}

fn range(text: &str) -> Option<RangeInclusive<u64>> {
    let (first, last) = text.split_once('-')?;
    Some(first.parse().ok()?..=if last.is_empty() { u64::MAX } else { last.parse().ok()? })
}
