//! The cost table's format. docs/backends.md describes it.

use std::collections::BTreeMap;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::probe::Size;
use crate::{Backend, Error, ErrorKind, GpuStatus};

const VERSION: u64 = 1;
/// Far above what calibration uses, and low enough that reading a table is quick.
const MOST_COMBINATIONS: usize = 4096;
const MOST_COUNT: usize = 1 << 30;
const MOST_SECONDS: f64 = 1e6;

/// Times measured on one machine. It serialises to the JSON that [`str::parse`] reads.
#[derive(Clone, Debug, Serialize)]
#[serde(transparent)]
pub struct CostTable(pub(super) Contents);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Contents {
    version: u64,
    hardware: Hardware,
    /// Giving a job to an idle thread, and hearing back.
    pub handoff_seconds: f64,
    #[serde(default)]
    pub cold_seconds: ColdCosts,
    pub gpu: Option<GpuCosts>,
    pub measurements: Vec<Measurement>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Hardware {
    cpu: String,
    gpu: Option<String>,
}

/// What a call takes beyond its measurement when its thread has just woken to caches full of other work.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct ColdCosts {
    pub compute: f64,
    pub sweep: f64,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct GpuCosts {
    pub seconds_per_byte: f64,
    /// For one kernel.
    pub compile_seconds: f64,
}

/// Indicators at their defaults, on one backend and at one size.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Measurement {
    #[serde(with = "by_name")]
    pub backend: Backend,
    pub threads: usize,
    #[serde(flatten)]
    pub size: Size,
    pub seconds: BTreeMap<String, f64>,
}

impl CostTable {
    pub(super) fn of_this_machine(
        handoff_seconds: f64,
        cold_seconds: ColdCosts,
        gpu: Option<GpuCosts>,
        measurements: Vec<Measurement>,
    ) -> Self {
        let hardware = Hardware { cpu: processor(), gpu: GpuStatus::get().device };
        Self(Contents { version: VERSION, hardware, handoff_seconds, cold_seconds, gpu, measurements })
    }

    /// How this machine differs from the one that was measured, if it does. It looks for a GPU, which
    /// may take a second or two the first time.
    pub fn mismatch(&self) -> Option<String> {
        let Hardware { cpu, gpu } = &self.0.hardware;
        let differs = |part: &str, then: Option<&str>, now: Option<&str>| {
            let [then, now] = [then, now].map(|name| name.unwrap_or("none"));
            (then != now).then(|| format!("the table's {part} is {then:?}, but this machine's is {now:?}"))
        };
        differs("processor", Some(cpu), Some(&processor()))
            .or_else(|| differs("GPU", gpu.as_deref(), GpuStatus::get().device.as_deref()))
    }
}

impl FromStr for CostTable {
    type Err = Error;

    fn from_str(json: &str) -> Result<Self, Error> {
        read(json).map(Self).map_err(|fault| Error::new(ErrorKind::InvalidData, fault))
    }
}

fn read(json: &str) -> Result<Contents, String> {
    #[derive(Deserialize)]
    #[serde(expecting = "an object with a version")]
    struct Versioned {
        version: u64,
    }
    let malformed = |error| format!("not a cost table: {error}");
    let Versioned { version } = serde_json::from_str(json).map_err(malformed)?;
    if version != VERSION {
        return Err(format!(
            "the table has version {version}, and this program reads {VERSION}: calibrate again"
        ));
    }
    let contents: Contents = serde_json::from_str(json).map_err(malformed)?;
    check_time("handoff_seconds", contents.handoff_seconds)?;
    let ColdCosts { compute, sweep } = contents.cold_seconds;
    [compute, sweep]
        .into_iter()
        .filter(|&cold| cold != 0.0)
        .try_for_each(|cold| check_time("cold_seconds", cold))?;
    if let Some(gpu) = contents.gpu {
        check_time("gpu.seconds_per_byte", gpu.seconds_per_byte)?;
        check_time("gpu.compile_seconds", gpu.compile_seconds)?;
    }
    for (index, measurement) in contents.measurements.iter().enumerate() {
        measurement
            .check(contents.gpu.is_some())
            .map_err(|fault| format!("measurements[{index}]: {fault}"))?;
    }
    Ok(contents)
}

fn check_time(name: &str, seconds: f64) -> Result<(), String> {
    if seconds > 0.0 && seconds <= MOST_SECONDS {
        return Ok(());
    }
    Err(format!("{name} must be above 0 and at most {MOST_SECONDS}, not {seconds:?}"))
}

impl Measurement {
    fn check(&self, has_gpu_costs: bool) -> Result<(), String> {
        match self.backend {
            Backend::Auto | Backend::Cpu => return Err("name an instruction set, or cuda".into()),
            Backend::Cuda if !has_gpu_costs => return Err("times on cuda need the table's `gpu`".into()),
            _ => {}
        }
        let Size { series, bars, combinations } = self.size;
        for (name, count, most) in [
            ("threads", self.threads, MOST_COUNT),
            ("series", series, MOST_COUNT),
            ("bars", bars, MOST_COUNT),
            ("combinations", combinations, MOST_COMBINATIONS),
        ] {
            if !(1..=most).contains(&count) {
                return Err(format!("{name} must be from 1 to {most}, not {count}"));
            }
        }
        self.seconds.iter().try_for_each(|(name, &seconds)| check_time(&format!("{name:?}"), seconds))
    }
}

/// Cloud machines of several generations share a model name, so it comes with the model's numbers.
fn processor() -> String {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let field = |wanted: &str| {
        let mut fields = info.lines().filter_map(|line| line.split_once(':'));
        fields.find(|(name, _)| name.trim() == wanted).map(|(_, value)| value.trim())
    };
    let numbers: Vec<_> =
        ["cpu family", "model", "CPU implementer", "CPU part"].into_iter().filter_map(field).collect();
    let name = field("model name").unwrap_or(std::env::consts::ARCH);
    if numbers.is_empty() { name.to_owned() } else { format!("{name} ({})", numbers.join("/")) }
}

mod by_name {
    use serde::{Deserialize, Deserializer, Serializer, de};

    use crate::Backend;

    pub fn serialize<S: Serializer>(backend: &Backend, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(backend.name())
    }

    pub fn deserialize<'a, D: Deserializer<'a>>(deserializer: D) -> Result<Backend, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
    }
}
