//! The Rust side of `compare.py`: `rust_batch CODE FILE` decodes the words in the file once for
//! each line of input, and prints the seconds that it took.

use std::{env, error::Error, fs, io, time::Instant};

use fecund::{Code, Decoder, Outcome};

fn main() -> Result<(), Box<dyn Error>> {
    let [code, file] = &env::args().skip(1).collect::<Vec<_>>()[..] else {
        return Err("usage: rust_batch CODE FILE".into());
    };
    let (code, received): (Code, _) = (code.parse()?, fs::read(file)?);
    let (mut decoder, mut words) = (Decoder::new(&code, "hard")?, received.clone());
    let mut outcomes = vec![Outcome::default(); words.len() / code.length()];
    for _ in io::stdin().lines().map_while(Result::ok) {
        words.copy_from_slice(&received);
        let began = Instant::now();
        decoder.decode_batch(&mut words, None, &mut outcomes)?;
        let seconds = began.elapsed().as_secs_f64();
        if !outcomes.iter().all(Outcome::is_decoded) {
            return Err("a word failed".into());
        }
        println!("{seconds}");
    }
    Ok(())
}
