//! The fast path for numbers such as `-12.345`, which fill most cells of most files.
//!
//! A general parser branches on the sign, the length and the place of the point, none of which can
//! be predicted in a column of data. Here each side of the point is one integer, a character to a
//! byte, and all its characters are handled at once.

const WIDTH: usize = size_of::<u64>();

const POWERS: [u32; WIDTH + 1] = [
    1,
    10,
    100,
    1_000,
    10_000,
    100_000,
    1_000_000,
    10_000_000,
    100_000_000,
];

pub(crate) struct ShortNumber {
    pub(crate) value: f64,
    pub(crate) has_point: bool,
}

/// Reads the first `length` bytes as an optional minus, 1 to 7 digits, and optionally a point with
/// 1 to 8 more. It looks a little further than that, and gives `None` if it cannot, or if a digit
/// follows an integer.
#[inline(always)]
pub(crate) fn parse(bytes: &[u8], length: usize) -> Option<ShortNumber> {
    let bytes: &[u8; 2 * WIDTH + 1] = bytes.first_chunk()?;
    let is_negative = bytes[0] == b'-';
    let start = usize::from(is_negative);
    let whole = digits_at(bytes, start)?;
    let whole_length = non_digits(whole).trailing_zeros() as usize / 8;
    if !(1..WIDTH).contains(&whole_length) {
        return None;
    }
    let (end, whole) = (
        start + whole_length,
        eight_digits(first(whole, whole_length)),
    );
    let has_point = end != length;
    let magnitude = if has_point {
        let decimals = length.wrapping_sub(end + 1);
        if bytes[end] != b'.' || !(1..=WIDTH).contains(&decimals) {
            return None;
        }
        let (fraction, power) = (
            first(digits_at(bytes, end + 1)?, decimals),
            POWERS[decimals],
        );
        if non_digits(fraction) != 0 {
            return None;
        }
        // Up to 15 digits and a power of ten are both exact doubles, so one division rounds
        // correctly (Clinger, 1990). A signed integer converts in one instruction.
        (whole * u64::from(power) + eight_digits(fraction)) as i64 as f64 / f64::from(power)
    } else {
        whole as f64
    };
    let value = f64::from_bits(magnitude.to_bits() | u64::from(is_negative) << 63);
    Some(ShortNumber { value, has_point })
}

const fn each_byte(byte: u8) -> u64 {
    u64::from_le_bytes([byte; WIDTH])
}

/// Eight characters, with each digit turned into its value.
#[inline]
fn digits_at(bytes: &[u8], start: usize) -> Option<u64> {
    Some(u64::from_le_bytes(*bytes[start..].first_chunk()?) ^ each_byte(b'0'))
}

/// The top bit of the first byte above 9, and perhaps of later bytes.
#[inline]
fn non_digits(digits: u64) -> u64 {
    (digits.wrapping_add(each_byte(0x80 - 10)) | digits) & each_byte(0x80)
}

/// The first `count` digits, with zeros before them.
#[inline]
fn first(digits: u64, count: usize) -> u64 {
    digits << (8 * (WIDTH - count))
}

/// Joins neighbouring digits into pairs, fours and then all eight. The first is the lowest byte.
#[inline]
fn eight_digits(digits: u64) -> u64 {
    let join = |parts: u64, bits: u32, base: u64| parts.wrapping_mul((base << bits) + 1) >> bits;
    let pairs = join(digits, 8, 10) & 0x00ff_00ff_00ff_00ff;
    let fours = join(pairs, 16, 100) & 0x0000_ffff_0000_ffff;
    join(fours, 32, 10_000)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 20_000,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn it_gives_the_bits_of_the_standard_parser_for_short_plain_numbers_alone(
            text in "-?[0-9]{0,9}|-?[0-9]{0,9}\\.[0-9]{0,9}|[-+.,/:eé®0-9]{0,6}",
            following in ",[-.,0-9]{17}",
        ) {
            let is_digits = |part: &str, most| (1..=most).contains(&part.len()) && part.bytes().all(|byte| byte.is_ascii_digit());
            let unsigned = text.strip_prefix('-').unwrap_or(&text);
            let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, "0"));
            let standard = text.parse::<f64>().ok().filter(|_| is_digits(whole, 7) && is_digits(fraction, 8));
            let ours = parse((text.clone() + &following).as_bytes(), text.len());
            prop_assert_eq!(
                ours.map(|number| (number.value.to_bits(), number.has_point)),
                standard.map(|value| (value.to_bits(), text.contains('.')))
            );
        }
    }
}
