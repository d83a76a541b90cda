//! The client against the real server, whose binary `BAROMETER_BIN` names.

mod calls;
mod live;
mod server;
