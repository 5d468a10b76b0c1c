//! Sharing a total by a key when each part has a limit.

/// Which parts end at their limit when the excess of each goes to the others by their keys.
pub fn held_at_limit(total: f64, keys: &[f64], limits: &[f64]) -> Vec<bool> {
    let mut held = vec![false; keys.len()];
    loop {
        let free = || (0..keys.len()).filter(|&at| !held[at]);
        let rest = total - (0..keys.len()).filter(|&at| held[at]).map(|at| limits[at]).sum::<f64>();
        let key: f64 = free().map(|at| keys[at]).sum();
        let over: Vec<usize> =
            free().filter(|&at| rest * keys[at] > limits[at] * key * (1.0 + 1e-12)).collect();
        if over.is_empty() {
            return held;
        }
        over.into_iter().for_each(|at| held[at] = true);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_excess_can_push_another_part_over_its_limit() {
        // 60, 30, 10; then 40, 45, 15; then 40, 35, 25.
        assert_eq!(
            held_at_limit(100.0, &[6.0, 3.0, 1.0], &[40.0, 35.0, 99.0]),
            [true, true, false]
        );
        assert_eq!(held_at_limit(-100.0, &[6.0, 3.0], &[0.0, 0.0]), [false, false]);
    }
}
