//! Sweeps for any problem: each sum in turn gets the multiplier that meets it. For RAS this is
//! iterative proportional fitting. It also rescues Newton's method, whose one step length cannot
//! suit sums of very different sizes while they are far from their targets.

use super::System;
use crate::methods::balancing::newton::size;

/// A sum's gap, the size that its tolerance refers to, and the gap's fall with the multiplier.
type Reading = (f64, f64, f64);

impl System<'_> {
    /// Fits each sum to within the share `precision`.
    pub(super) fn sweep(&self, multipliers: &mut [f64], precision: f64) {
        let members = self.members.get_or_init(|| {
            let mut members = vec![Vec::new(); multipliers.len()];
            for place in 0..self.cells.len() {
                for (sum, coefficient) in self.sums_of(place).filter(|entry| entry.1 != 0.0) {
                    members[sum].push((place as u32, coefficient as f32));
                }
            }
            members
        });
        let mut prices = self.prices(multipliers);
        for (sum, members) in members.iter().enumerate().filter(|m| self.stiffness[m.0] > 0.0) {
            let members = || members.iter().map(|&(place, c)| (place as usize, f64::from(c)));
            let read = |shift: f64| {
                let (target, mut slope) = self.target(sum, multipliers[sum] + shift);
                let (mut gap, mut gross) = (target, 0.0);
                for (place, coefficient) in members() {
                    let (value, own) = self.cells[place].at(prices[place] + coefficient * shift);
                    gap -= coefficient * value;
                    gross += (coefficient * value).abs();
                    slope += coefficient * coefficient * own;
                }
                (gap, size(target, gross, self.prior_gross[sum]), slope)
            };
            // The shift that would change the cells by about their own size.
            let reach = members().map(|(place, _)| self.cells[place].prior.abs()).sum::<f64>()
                / self.stiffness[sum];
            let shift = root(read, if reach > 0.0 { reach } else { 1.0 }, precision);
            multipliers[sum] += shift;
            members().for_each(|(place, coefficient)| prices[place] += coefficient * shift);
        }
    }
}

/// Where a falling gap reaches zero, or as near as can be had from the side of 0; 0 if it never
/// does. Newton's method, with strides that grow from `reach` until the root is enclosed.
fn root(read: impl Fn(f64) -> Reading, mut reach: f64, precision: f64) -> f64 {
    let (mut at, mut near, mut far, mut last) = (0.0, 0.0, None::<f64>, f64::INFINITY);
    let mut direction = 0.0;
    for trial in 0..120 {
        let (gap, size, slope) = read(at);
        if gap.is_finite() && gap.abs() <= precision * size {
            return at;
        }
        if trial == 0 {
            direction = gap.signum();
        }
        if gap * direction > 0.0 {
            near = at
        } else {
            far = Some(at)
        }
        let (newton, makes_headway) = (at + gap / slope, gap.abs() < last / 2.0);
        last = gap.abs();
        at = match far {
            None if trial >= 40 => break,
            None if makes_headway && (newton - at).abs() <= reach => newton,
            None => {
                reach *= 3.0;
                at + direction * reach / 3.0
            }
            Some(far) if (far - near).abs() <= 1e-15 * far.abs() => break,
            Some(far) if makes_headway && (newton - near) * (far - newton) > 0.0 => newton,
            Some(far) => (near + far) / 2.0,
        };
    }
    far.map_or(0.0, |_| near)
}
