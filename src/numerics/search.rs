//! Bisection and its kin.

use std::convert::Infallible;

/// Narrows the interval from `no`, where `test` is false, to `yes`, where it is true, until it is
/// no wider than `width`. Returns the new `(no, yes)`.
pub fn try_bisect<E>(
    (mut no, mut yes): (f64, f64),
    width: f64,
    mut test: impl FnMut(f64) -> Result<bool, E>,
) -> Result<(f64, f64), E> {
    while (yes - no).abs() > width {
        let middle = 0.5 * (no + yes);
        if middle == no || middle == yes {
            break;
        }
        *(if test(middle)? { &mut yes } else { &mut no }) = middle;
    }
    Ok((no, yes))
}

/// Where `test` turns true between `no` and `yes`, to the last bit or nearly.
pub fn bisect(no: f64, yes: f64, mut test: impl FnMut(f64) -> bool) -> f64 {
    let width = (yes - no).abs() * 1e-17;
    let Ok((no, yes)) = try_bisect((no, yes), width, |x| Ok::<_, Infallible>(test(x)));
    0.5 * (no + yes)
}

/// Brackets the least value in `floor..=ceiling` that passes `test`, by doubling or halving from
/// `guess`, and narrows the bracket to the relative `tolerance`. `None` if nothing passes; the
/// bracket is `(floor, floor)` if even that does.
pub fn least<E>(
    guess: f64,
    (floor, ceiling): (f64, f64),
    tolerance: f64,
    mut test: impl FnMut(f64) -> Result<bool, E>,
) -> Result<Option<(f64, f64)>, E> {
    let mut at = guess.max(floor).min(ceiling);
    let passed = test(at)?;
    loop {
        let next = if passed { (at / 2.0).max(floor) } else { (at * 2.0).min(ceiling) };
        if next == at {
            return Ok(passed.then_some((floor, floor)));
        }
        if test(next)? != passed {
            let (no, yes) = (at.min(next), at.max(next));
            return try_bisect((no, yes), tolerance * no, test).map(Some);
        }
        at = next;
    }
}

/// Where `f`, which has one minimum between `low` and `high`, is least.
pub fn minimise(mut low: f64, mut high: f64, mut f: impl FnMut(f64) -> f64) -> f64 {
    for _ in 0..80 {
        let (left, right) = (low + 0.4 * (high - low), low + 0.6 * (high - low));
        if f(left) < f(right) { high = right } else { low = left }
    }
    0.5 * (low + high)
}
