//! Symbols of odd fields, and symbols of four bytes.

use crate::command::run;

#[test]
fn every_width_of_symbol_survives_an_error_in_bytes() {
    for (q, width) in [(27, 1), (929, 2), (59049, 2), (65537, 4), (1_u64 << 32, 4)] {
        let code = format!("-c rs:n=6,k=2,q={q}");
        let message = [q - 1, 5].map(|symbol| symbol.to_le_bytes()[..width].to_vec()).concat();
        let mut word = run(&format!("encode {code}"), &message).expect(0, "1 frame").output;
        assert_eq!(word.len(), 6 * width);
        word[..width].fill(0);
        assert_eq!(run(&format!("decode {code}"), word).expect(0, "1 corrected").output, message);
    }
}

#[test]
fn the_size_of_the_field_is_no_symbol() {
    for q in [27, 929, 65537, 1_u64 << 32] {
        let cause = format!("outside the field, whose symbols are 0 to {}", q - 1);
        let decode = format!("decode -c rs:n=3,k=1,q={q}");
        run(&format!("{decode} --format text"), format!("0 {q} 0\n")).expect(2, &cause);
    }
    run("decode -c pdf417:n=3,k=1", [0, 0, 0xA1, 3, 0, 0]).expect(2, "929 is outside");
}
