//! As much of a protobuf type as it takes to tell how much memory a message of it decodes to.

use std::sync::Arc;

use prost_types::field_descriptor_proto::Type;
use prost_types::{FieldDescriptorProto, FileDescriptorProto};

#[derive(Clone, Default)]
pub(super) struct Shape(Arc<[(u64, Field)]>);

/// What a field's bytes hold, when it has a length.
#[derive(Clone)]
pub(super) enum Field {
    Message(Shape),
    Text,
    /// Numbers as wide in memory as on the wire.
    Fixed,
    Varints,
    /// Bytes, which stay in the receive buffer, or a field that is skipped.
    Opaque,
}

impl Shape {
    /// `name` is in full, as in `.barometer.v1.Table`. The type must not contain itself.
    pub(super) fn of(name: &str, files: &[FileDescriptorProto]) -> Self {
        let message = files.iter().find_map(|file| {
            let own = name.strip_prefix(&format!(".{}.", file.package()))?;
            file.message_type.iter().find(|message| message.name() == own)
        });
        let kind = |field: &FieldDescriptorProto| match field.r#type() {
            Type::Message => Field::Message(Self::of(field.type_name(), files)),
            Type::String => Field::Text,
            Type::Bytes => Field::Opaque,
            Type::Double | Type::Float => Field::Fixed,
            _ => Field::Varints,
        };
        let fields = message.into_iter().flat_map(|message| &message.field);
        Self(fields.map(|field| (field.number() as u64, kind(field))).collect())
    }

    /// Flight ships no descriptors. All that can repeat in `FlightData` is `flight_descriptor.path`.
    pub(super) fn of_flight_data() -> Self {
        Self([(1, Field::Message(Self([(3, Field::Text)].into())))].into())
    }

    pub(super) fn field(&self, number: u64) -> Field {
        self.0.iter().find(|(own, _)| *own == number).map_or(Field::Opaque, |(_, field)| field.clone())
    }
}
