//! Barometer's gRPC messages, clients and server traits, generated from `barometer/v1/*.proto`.

/// The package `barometer.v1`.
#[expect(clippy::large_enum_variant, reason = "the enums are generated")]
pub mod v1 {
    tonic::include_proto!("barometer.v1");
}

/// The encoded `FileDescriptorSet` of every file, for gRPC reflection.
pub const FILE_DESCRIPTOR_SET: &[u8] = tonic::include_file_descriptor_set!("descriptors");
