//! Takes the playground's charting library out of the `plotly` crate, and compresses it.

use std::error::Error;
use std::fs::File;
use std::io::Write;
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    let tags = plotly::Plot::offline_js_sources();
    let mut scripts = tags.split("</script>").filter_map(|tag| Some(tag.split_once('>')?.1));
    let script = scripts.find(|script| script.contains("* plotly.js v")).ok_or("plotly has no plotly.js")?;

    let file = File::create(Path::new(&std::env::var("OUT_DIR")?).join("plotly.js.gz"))?;
    let mut encoder = GzEncoder::new(file, Compression::new(3));
    encoder.write_all(script.as_bytes())?;
    encoder.finish()?;
    Ok(())
}
