//! Reading between samples. A sample is `(abscissa, value)`, in order of abscissa.

/// The polynomial through `samples`, at `t`.
pub fn polynomial(samples: &[(f64, f64)], t: f64) -> f64 {
    let term = |(i, &(ti, yi)): (usize, &(f64, f64))| {
        let others = samples.iter().enumerate().filter(|&(j, _)| j != i);
        others.fold(yi, |product, (_, &(tj, _))| product * (t - tj) / (ti - tj))
    };
    samples.iter().enumerate().map(term).sum()
}

/// Where the cubic through the samples around it crosses `level` between `samples[i]` and the next.
pub fn crossing(samples: &[(f64, f64)], i: usize, level: f64) -> f64 {
    let first = i.saturating_sub(1).min(samples.len().saturating_sub(4));
    let near = &samples[first..samples.len().min(first + 4)];
    // False position: the cubic is nearly straight between two samples, so a few rounds suffice.
    let miss = |(t, y): (f64, f64)| (t, y - level);
    let (mut a, mut b) = (miss(samples[i]), miss(samples[i + 1]));
    let mut t = a.0;
    for _ in 0..8 {
        if a.1 == b.1 {
            break;
        }
        t = a.0 - a.1 * (b.0 - a.0) / (b.1 - a.1);
        let point = miss((t, polynomial(near, t)));
        if (point.1 < 0.0) == (a.1 < 0.0) { a = point } else { b = point }
    }
    t
}

/// The turning point of the parabola through three samples, of which the middle one is the extreme.
pub fn vertex(samples: [(f64, f64); 3]) -> (f64, f64) {
    let [(t0, y0), (t1, y1), (t2, y2)] = samples;
    let (left, right) = ((y1 - y0) / (t1 - t0), (y2 - y1) / (t2 - t1));
    let t = 0.5 * (t0 + t1) - 0.5 * left * (t2 - t0) / (right - left);
    if (t0..=t2).contains(&t) { (t, polynomial(&samples, t)) } else { (t1, y1) }
}

/// The highest point of a sampled curve.
pub fn maximum(samples: &[(f64, f64)]) -> (f64, f64) {
    match (0..samples.len()).max_by(|&a, &b| samples[a].1.total_cmp(&samples[b].1)) {
        Some(i) if i > 0 && i + 1 < samples.len() => vertex([samples[i - 1], samples[i], samples[i + 1]]),
        Some(i) => samples[i],
        None => (f64::NAN, f64::NAN),
    }
}

/// The lowest point of a sampled curve.
pub fn minimum(samples: &[(f64, f64)]) -> (f64, f64) {
    let (t, depth) = maximum(&samples.iter().map(|&(t, y)| (t, -y)).collect::<Vec<_>>());
    (t, -depth)
}

/// The straight line between the samples around `t`; `None` outside them.
pub fn linear(samples: &[(f64, f64)], t: f64) -> Option<f64> {
    let next = samples.partition_point(|sample| sample.0 < t);
    let &(t1, y1) = samples.get(next)?;
    if t1 == t {
        return Some(y1);
    }
    let (t0, y0) = samples[next.checked_sub(1)?];
    Some(y0 + (y1 - y0) * (t - t0) / (t1 - t0))
}
