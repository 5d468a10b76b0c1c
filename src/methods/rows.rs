//! The inner loops of passes over a row-major matrix. Their lanes are fixed, so results do not
//! depend on the processor's vector width.

/// Rows read side by side: the memory delivers faster, and they share each load of a weight.
pub const GROUP: usize = 4;

/// Runs `work`, which must be `#[inline(always)]`, with the widest vectors that the processor has.
/// The `FnOnce` bound matters: any other closure is called through a shim compiled without them.
#[inline(always)]
pub fn vectorised(work: impl FnOnce()) {
    pulp::Arch::new().dispatch(work);
}

/// Up to [`GROUP`] rows as long as `zeros`, which stands in for those that are lacking.
#[inline(always)]
pub fn padded<'a>(rows: &'a [f64], zeros: &'a [f64]) -> [&'a [f64]; GROUP] {
    let row = |at: usize| rows.get(at * zeros.len()..(at + 1) * zeros.len()).unwrap_or(zeros);
    [row(0), row(1), row(2), row(3)]
}

/// Each row's `part`s times the weights.
#[inline(always)]
pub fn dots(rows: [&[f64]; GROUP], weights: &[f64], part: impl Fn(f64) -> f64) -> [f64; GROUP] {
    const WIDTH: usize = 8;
    let (chunks, rest) = weights.as_chunks::<WIDTH>();
    let [a, b, c, d] = rows;
    let [a, b, c, d] =
        [a.as_chunks::<WIDTH>().0, b.as_chunks().0, c.as_chunks().0, d.as_chunks().0];
    let mut lanes = [[0.0; WIDTH]; GROUP];
    for ((((weights, a), b), c), d) in chunks.iter().zip(a).zip(b).zip(c).zip(d) {
        for (lanes, cells) in lanes.iter_mut().zip([a, b, c, d]) {
            for lane in 0..WIDTH {
                lanes[lane] += part(cells[lane]) * weights[lane];
            }
        }
    }
    // Kept apart from the sums below, which would lead the compiler to vectorise across the rows.
    let (lanes, mut sums) = (std::hint::black_box(lanes), [0.0; GROUP]);
    for ((sum, lanes), row) in sums.iter_mut().zip(lanes).zip(rows) {
        let last =
            row[row.len() - rest.len()..].iter().zip(rest).map(|(&a, weight)| part(a) * weight);
        *sum = lanes.into_iter().chain(last).sum();
    }
    sums
}

/// Adds each row's `part`s, times the row's weight, to `sums`.
#[inline(always)]
pub fn add_rows(
    rows: [&[f64]; GROUP],
    weights: [f64; GROUP],
    part: impl Fn(f64) -> f64,
    sums: &mut [f64],
) {
    let ([a, b, c, d], [p, q, r, s]) = (rows, weights);
    for ((((sum, &a), &b), &c), &d) in sums.iter_mut().zip(a).zip(b).zip(c).zip(d) {
        *sum += (p * part(a) + q * part(b)) + (r * part(c) + s * part(d));
    }
}
