//! Made-up prices, and the comparison of bits.

/// Numbers from 0 to 1, the same on every run.
pub fn noise(seed: u64) -> impl Iterator<Item = f64> {
    let next = |state: &u64| {
        Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407))
    };
    std::iter::successors(Some(seed), next).skip(2).map(|state| (state >> 11) as f64 / (1u64 << 53) as f64)
}

/// A random walk in whole cents, so that it has ties.
pub fn walk(seed: u64, rows: usize) -> Vec<f64> {
    let prices = noise(seed).scan(100.0, |price: &mut f64, step| {
        *price *= 0.99 + 0.02 * step;
        Some((*price * 100.0).round() / 100.0)
    });
    prices.take(rows).collect()
}

/// Every NaN means the same, and no format carries its payload.
#[track_caller]
pub fn assert_same_bits(device: &[f64], cpu: &[f64], what: &str) {
    assert_eq!(device.len(), cpu.len(), "{what}");
    for (row, (device, cpu)) in device.iter().zip(cpu).enumerate() {
        let same = device.to_bits() == cpu.to_bits() || (device.is_nan() && cpu.is_nan());
        assert!(same, "{what}, row {row}: {device:e} on the device, {cpu:e} on the CPU");
    }
}
