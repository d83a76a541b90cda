//! The engine through its public interface. Tests that loop over the catalogue cover a new indicator as
//! soon as it is listed.

mod everyday;
mod formulas;
mod invariants;
mod manual;
mod many_series;
mod reference;
mod routing;
mod stream;
mod support;
mod sweeps;
