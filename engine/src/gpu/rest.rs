use std::time::{Duration, Instant};

const FIRST_REST: Duration = Duration::from_secs(5);
const LONGEST_REST: Duration = Duration::from_secs(600);

/// Keeps work from a device that has failed, twice as long after each failure in a row.
pub(super) struct Rest {
    until: Option<Instant>,
    next: Duration,
    cause: String,
    failures: u64,
}

impl Rest {
    pub const fn new() -> Self {
        Self { until: None, next: FIRST_REST, cause: String::new(), failures: 0 }
    }

    pub fn failed(&mut self, now: Instant, cause: String) {
        let next = LONGEST_REST.min(2 * self.next);
        *self = Self { until: Some(now + self.next), next, cause, failures: self.failures + 1 };
    }

    pub fn succeeded(&mut self) {
        self.next = FIRST_REST;
    }

    /// How long it still rests, and why.
    pub fn remaining(&self, now: Instant) -> Option<(Duration, &str)> {
        self.until.filter(|&until| until > now).map(|until| (until - now, self.cause.as_str()))
    }

    pub fn failures(&self) -> u64 {
        self.failures
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rests_double_up_to_a_limit_and_start_over_after_a_success() {
        let (mut rest, mut now) = (Rest::new(), Instant::now());
        let mut fail = |rest: &mut Rest| {
            assert_eq!(rest.remaining(now), None);
            rest.failed(now, "a crash".into());
            let (length, _) = rest.remaining(now).unwrap();
            now += length;
            length.as_secs()
        };
        assert_eq!([(); 9].map(|()| fail(&mut rest)), [5, 10, 20, 40, 80, 160, 320, 600, 600]);
        rest.succeeded();
        assert_eq!(fail(&mut rest), 5);
    }
}
