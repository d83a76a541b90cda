//! The catalogue as protobuf.

use barometer_engine::{Indicator, Memory, Param, ParamKind};
use barometer_proto::v1 as pb;

pub(super) fn entry(indicator: &Indicator) -> pb::Indicator {
    let profile = indicator.profile();
    let inputs = indicator.inputs.iter().map(|input| pb::Input {
        name: input.name.to_owned(),
        default_column: input.default.unwrap_or_default().to_owned(),
    });
    pb::Indicator {
        name: indicator.name.to_owned(),
        title: indicator.title.to_owned(),
        family: indicator.family.to_owned(),
        description: indicator.description.to_owned(),
        differences: indicator.differences.to_owned(),
        inputs: inputs.collect(),
        params: indicator.params.iter().map(param).collect(),
        outputs: owned(indicator.outputs),
        overlay: indicator.overlay,
        first_index: profile.first_index as u64,
        memory_bars: match profile.memory {
            Memory::Window { bars } | Memory::Fading { bars } => Some(bars as u64),
            _ => None,
        },
        cuda: profile.cuda,
    }
}

fn param(param: &Param) -> pb::Param {
    let of_kind =
        |kind: &str| pb::Param { name: param.name.to_owned(), kind: kind.to_owned(), ..Default::default() };
    match param.kind {
        ParamKind::Integer { default, min, max } => pb::Param {
            default_value: Some(default as f64),
            min: Some(min as f64),
            max: max.map(|max| max as f64),
            ..of_kind("integer")
        },
        ParamKind::Decimal { default, min, max } => {
            pb::Param { default_value: Some(default), min, max, ..of_kind("decimal") }
        }
        ParamKind::Choice { default, choices } => {
            pb::Param { default_choice: default.to_owned(), choices: owned(choices), ..of_kind("choice") }
        }
    }
}

fn owned(names: &[&str]) -> Vec<String> {
    names.iter().map(|&name| name.to_owned()).collect()
}
