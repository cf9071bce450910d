//! The maps between the two bases of CCSDS, which programs read without any call before.

/// The dual-basis symbol of each power of x.
const DUAL_OF_POWERS: [u8; 8] = [0x7B, 0xAF, 0x99, 0xFA, 0x86, 0xEC, 0xEF, 0x8D];

const TABLES: [[u8; 256]; 2] = {
    let (mut to_dual, mut from_dual, mut element) = ([0; 256], [0; 256], 1_usize);
    while element < 256 {
        let lowest = DUAL_OF_POWERS[element.trailing_zeros() as usize];
        to_dual[element] = to_dual[element & (element - 1)] ^ lowest;
        from_dual[to_dual[element] as usize] = element as u8;
        element += 1;
    }
    [to_dual, from_dual]
};

#[unsafe(export_name = "Taltab")]
static TO_DUAL: [u8; 256] = TABLES[0];

#[unsafe(export_name = "Tal1tab")]
static FROM_DUAL: [u8; 256] = TABLES[1];
