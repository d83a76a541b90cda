use serde::ser::{Serialize, SerializeStruct, Serializer};

use super::Indicator;

impl Serialize for Indicator {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let profile = self.profile();
        let mut entry = serializer.serialize_struct("Indicator", 12)?;
        entry.serialize_field("name", self.name)?;
        entry.serialize_field("title", self.title)?;
        entry.serialize_field("family", self.family)?;
        entry.serialize_field("description", self.description)?;
        entry.serialize_field("inputs", self.inputs)?;
        entry.serialize_field("params", self.params)?;
        entry.serialize_field("outputs", self.outputs)?;
        entry.serialize_field("first_index", &profile.first_index)?;
        entry.serialize_field("memory", &profile.memory)?;
        entry.serialize_field("overlay", &self.overlay)?;
        entry.serialize_field("cuda", &profile.cuda)?;
        entry.serialize_field("differences", self.differences)?;
        entry.end()
    }
}
