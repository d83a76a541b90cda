//! `time-vector-ta FILE INDICATOR SECONDS` prints the best time per bar, as `barometer bench` does.
//! The file holds the columns high, low, close and volume, one after another, as native doubles.

use std::error::Error;
use std::hint::black_box;
use std::time::{Duration, Instant};

use vector_ta::indicators::moving_averages::{gaussian, nma, tilson, trendflex, uma, vwma};
use vector_ta::indicators::{
    acosc, adx, adxr, ao, apo, aroon, er, linearreg_intercept, linearreg_slope, mom,
    polynomial_regression_extrapolation as polynomial, ppo, roc, rocr, ui,
};

type Outcome<T> = Result<T, Box<dyn Error>>;

fn best<T, E: Error + 'static>(turn: Duration, call: impl Fn() -> Result<T, E>) -> Outcome<Duration> {
    // Freeing a large block tells glibc to keep smaller ones, which spares the calls their page faults.
    drop(black_box(vec![0u8; 30 << 20]));
    let (deadline, mut best) = (Instant::now() + turn, Duration::MAX);
    while best == Duration::MAX || Instant::now() < deadline {
        let started = Instant::now();
        black_box(call()?);
        best = best.min(started.elapsed());
    }
    Ok(best)
}

fn main() -> Outcome<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [file, name, seconds] = &arguments[..] else {
        return Err("usage: time-vector-ta FILE INDICATOR SECONDS".into());
    };
    let turn = Duration::from_secs_f64(seconds.parse()?);
    let values: Vec<f64> =
        std::fs::read(file)?.as_chunks().0.iter().map(|b| f64::from_ne_bytes(*b)).collect();
    let bars = values.len() / 4;
    let [high, low, close, volume] = std::array::from_fn(|column| &values[column * bars..][..bars]);

    // The crate's default parameters are ours.
    macro_rules! time {
        ($function:path, $input:path, $($column:expr),+) => {
            best(turn, || $function(&$input($($column),+, Default::default())))
        };
    }
    let midpoints = || high.iter().zip(low).map(|(high, low)| (high + low) / 2.0).collect::<Vec<_>>();
    let time = match name.as_str() {
        "aroon" => time!(aroon::aroon, aroon::AroonInput::from_slices_hl, high, low),
        "adx" => time!(adx::adx, adx::AdxInput::from_slices, high, low, close),
        "adxr" => time!(adxr::adxr, adxr::AdxrInput::from_slices, high, low, close),
        "ao" => time!(ao::ao, ao::AoInput::from_slice, &midpoints()),
        "acosc" => time!(acosc::acosc, acosc::AcoscInput::from_slices, high, low),
        "apo" => time!(apo::apo, apo::ApoInput::from_slice, close),
        "ppo" => time!(ppo::ppo, ppo::PpoInput::from_slice, close),
        "mom" => time!(mom::mom, mom::MomInput::from_slice, close),
        "roc" => time!(roc::roc, roc::RocInput::from_slice, close),
        "rocr" => time!(rocr::rocr, rocr::RocrInput::from_slice, close),
        "trendflex" => time!(trendflex::trendflex, trendflex::TrendFlexInput::from_slice, close),
        "ui" => time!(ui::ui, ui::UiInput::from_slice, close),
        "er" => time!(er::er, er::ErInput::from_slice, close),
        "linearreg_intercept" => time!(
            linearreg_intercept::linearreg_intercept,
            linearreg_intercept::LinearRegInterceptInput::from_slice,
            close
        ),
        "linearreg_slope" => {
            time!(linearreg_slope::linearreg_slope, linearreg_slope::LinearRegSlopeInput::from_slice, close)
        }
        "polynomial_regression_extrapolation" => time!(
            polynomial::polynomial_regression_extrapolation,
            polynomial::PolynomialRegressionExtrapolationInput::from_slice,
            close
        ),
        "gaussian" => time!(gaussian::gaussian, gaussian::GaussianInput::from_slice, close),
        "tilson" => time!(tilson::tilson, tilson::TilsonInput::from_slice, close),
        "nma" => time!(nma::nma, nma::NmaInput::from_slice, close),
        "vwma" => time!(vwma::vwma, vwma::VwmaInput::from_slice, close, volume),
        "uma" => time!(uma::uma, uma::UmaInput::from_slice, close, None),
        _ => Err(format!("no indicator {name}").into()),
    }?;
    println!(r#"{{"ns_per_value": {}}}"#, time.as_nanos() as f64 / bars as f64);
    Ok(())
}
