//! Sorting of single-precision values, which is most of a search among many samples.

/// From this length on, three passes by digits beat a sort by comparisons.
const LONG: usize = 1000;
const DIGIT_BITS: usize = 11;

/// Writes the `values` to `sorted`, ascending. All three have one length.
pub fn into(values: &[f32], sorted: &mut [f32], spare: &mut [f32]) {
    let (keys, spare): (&mut [u32], &mut [u32]) =
        (bytemuck::cast_slice_mut(sorted), bytemuck::cast_slice_mut(spare));
    // Whole numbers in the same order as the values, and back.
    let key = |bits: u32| bits ^ ((bits as i32 >> 31) as u32 | 1 << 31);
    let bits = |key: u32| key ^ ((!key as i32 >> 31) as u32 | 1 << 31);
    spare.iter_mut().zip(values).for_each(|(slot, value)| *slot = key(value.to_bits()));
    if values.len() < LONG {
        spare.sort_unstable();
        keys.copy_from_slice(spare);
    } else {
        by_digits(spare, keys);
    }
    keys.iter_mut().for_each(|key| *key = bits(*key));
}

/// The lowest digit first, to and fro. The result ends in `to`.
fn by_digits<'a>(mut from: &'a mut [u32], mut to: &'a mut [u32]) {
    let digit = |key: u32, place: usize| (key as usize >> (place * DIGIT_BITS)) % (1 << DIGIT_BITS);
    let mut counts = [[0_u32; 1 << DIGIT_BITS]; 3];
    for &key in from.iter() {
        (0..3).for_each(|place| counts[place][digit(key, place)] += 1);
    }
    for (place, next) in counts.iter_mut().enumerate() {
        next.iter_mut().fold(0, |before, count| before + std::mem::replace(count, before));
        for &key in from.iter() {
            let slot = &mut next[digit(key, place)];
            to[*slot as usize] = key;
            *slot += 1;
        }
        (from, to) = (to, from);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn both_ways_agree_with_the_standard_sort() {
        for count in [0, 1, 999, 1000, 5000] {
            let value = |at: i32| ((at % 700) as f32).sin() * 10_f32.powi(at % 7 * 9 - 30);
            let mut values: Vec<f32> = (0..count).map(value).collect();
            let (mut sorted, mut spare) = (values.clone(), values.clone());
            super::into(&values, &mut sorted, &mut spare);
            values.sort_by(f32::total_cmp);
            assert_eq!(sorted, values);
        }
    }
}
