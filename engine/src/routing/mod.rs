//! Predicts what a call costs on each backend, and picks the cheapest place to run it.
//!
//! A [`Calibration`] measures this machine into a [`CostTable`]. A [`Router`] made from the table gives
//! an [`Estimate`] for a plan or a sweep, which chooses a [`Route`] once the [`Queues`] are known.
//!
//! ```
//! use barometer_engine::routing::{Queues, Route, Router};
//! use barometer_engine::{Bars, Options, Plan};
//!
//! let plan = Plan::new(&["sma(2)"], &["close"])?;
//! let bars = Bars::new().column("close", &[1.0, 2.0, 4.0]);
//! let estimate = Router::uncalibrated(4).estimate_plan(&plan, &bars, &Options::default());
//! assert_eq!(estimate.choose(Queues::default()).0, Route::Inline);
//! # Ok::<(), barometer_engine::Error>(())
//! ```

mod calibration;
mod estimate;
mod probe;
mod rates;
mod router;
mod table;
mod workload;

pub use calibration::Calibration;
pub use estimate::{Estimate, Queues, Route};
pub use router::Router;
pub use table::CostTable;
