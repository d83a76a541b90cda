//! What an earlier release left in a store, or with a client, must keep its meaning.

use clap::Parser;

use super::checkpoints::Checkpoint;
use super::frame::{self, Frame, Numbers};
use super::position::Position;
use super::spec::Spec;
use crate::request::Options;
use crate::settings::Settings;
use crate::stream::definition::Definition;

const ENTRY: &[u8] = include_bytes!("../../tests/fixtures/feed-entry-v1.bin");
const CHECKPOINT: &[u8] = include_bytes!("../../tests/fixtures/feed-checkpoint-v1.bin");

fn rows() -> Frame {
    let column = |name: &str, values: [f64; 2]| Numbers { name: name.into(), values: values.into() };
    Frame {
        rows: 2,
        ticks: true,
        symbols: vec!["ACME".into(), "Ü".into()],
        times: vec![-1, 1_700_000_000_000_000_000],
        closed: vec![true, false],
        columns: vec![column("price", [1.5, 0.1]), column("size", [2.0, 3.0])],
    }
}

#[test]
fn an_entry_is_read_and_written_as_in_version_1() {
    assert_eq!(frame::decode::<Frame>(ENTRY).unwrap(), rows());
    // A retry is known by these bytes, also when it reaches a newer replica.
    assert_eq!(frame::encode(&rows()), ENTRY);
}

#[test]
fn an_entry_of_another_version_or_cut_short_is_an_error() {
    let refusal = |bytes: &[u8]| frame::decode::<Frame>(bytes).unwrap_err().detail;
    assert!(refusal(&[&[2], &ENTRY[1..]].concat()).contains("another release"));
    assert!(refusal(&ENTRY[..ENTRY.len() - 1]).contains("damaged"));
}

#[test]
fn a_checkpoint_is_read_as_in_version_1_unless_it_is_damaged() {
    let checkpoint = Checkpoint::from_bytes(CHECKPOINT).unwrap();
    assert_eq!((&checkpoint.snapshot[..], checkpoint.recent), (&b"a snapshot"[..], vec![rows()]));
    for at in 0..CHECKPOINT.len() {
        let mut flipped = CHECKPOINT.to_vec();
        flipped[at] ^= 1;
        assert!(Checkpoint::from_bytes(&flipped).or(Checkpoint::from_bytes(&CHECKPOINT[..at])).is_none());
    }
}

#[test]
fn checkpoints_and_positions_keep_their_names() {
    #[derive(Parser)]
    struct Serve {
        #[command(flatten)]
        settings: Settings,
    }
    let definition = Definition {
        indicators: vec!["ema(3)".into()],
        interval: "60m".into(),
        emit: "close".into(),
        options: Options { r#where: Some("close > 1".into()), ..Options::default() },
    };
    let settings = Serve::parse_from(["serve"]).settings;
    let spec = Spec::new("feed".into(), &definition, vec!["B".into(), "A".into()], &settings).unwrap();
    assert_eq!(spec.key, "0c4e3e6dcb11b7ce67e8c7b429bfa942");

    let position = Position { epoch: 0xabc, origin: 7, sequence: 12 };
    assert_eq!(("abc-7-12".parse::<Position>().unwrap(), &*position.to_string()), (position, "abc-7-12"));
}
