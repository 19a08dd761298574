//! The long run of the test of merging. The argument is how many programs; 2,000 unless given.

mod check;

fn main() {
    let programs = std::env::args().nth(1).map_or(2_000, |count| count.parse().expect("a number"));
    let whole = check::assert_merging_is_sound(programs);
    println!(
        "merging lost no outcome of {programs} programs; {whole} were searched whole without it, \
         and the others on random schedules"
    );
}
