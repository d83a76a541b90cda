/// The candidate nearest to a misspelt word, if any is near enough to be what was meant.
pub(crate) fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word: String = word.chars().take(64).flat_map(char::to_lowercase).collect();
    let tolerated = word.len().div_ceil(3).min(4);
    let scored = candidates.into_iter().filter(|candidate| candidate.len() <= 64).filter_map(|candidate| {
        let lower = candidate.to_lowercase();
        let distance = strsim::osa_distance(&word, &lower);
        let shared = word.bytes().zip(lower.bytes()).take_while(|(a, b)| a == b).count();
        let abbreviates = shared >= 4 && shared == word.len().min(lower.len());
        (distance <= tolerated || abbreviates).then_some((distance, usize::MAX - shared, candidate))
    });
    scored.min_by_key(|&(distance, unshared, _)| (distance, unshared)).map(|(.., candidate)| candidate)
}

/// "; did you mean `x`?", or nothing.
pub(crate) fn hint(nearest: Option<&str>) -> String {
    nearest.map_or_else(String::new, |name| format!("; did you mean `{name}`?"))
}

/// The first few names, for a message.
pub(crate) fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    const MOST: usize = 20;
    let mut names: Vec<_> = names.into_iter().take(MOST + 1).collect();
    if let Some(last) = names.get_mut(MOST) {
        *last = "...";
    }
    if names.is_empty() { "none".into() } else { names.join(", ") }
}
