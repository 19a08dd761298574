//! A token ledger whose transfers run inside `try`.

use std::fmt::Write;

/// Every eighth transfer asks for more than there is, and reverts.
pub const DECLARATIONS: &str = "\
type Token is fungible asset nat
transformer open(id : nat) -> row : one { key : nat, value : Token } {
    new Token(1000) --> var funds : Token
    { key |-> id, value |-> funds } --> row
}
transformer pay(ledger : map nat => Token, from : nat, to : nat, sum : nat) -> paid : bool {
    try {
        ledger[from].value --[ 1 ]-> ledger[to].value
        ledger[from].value --[ sum ]-> ledger[to].value
        true --> paid
    } catch {
        false --> paid
    }
}
;
";

/// Opens the accounts and pays once, all on one line. Each line after that is one transfer between
/// accounts drawn from the whole ledger.
pub fn ledger(accounts: usize, transfers: usize, spacing: usize) -> String {
    let ids: Vec<_> = (0..accounts).map(|id| (id * spacing).to_string()).collect();
    let mut text = format!(
        "{DECLARATIONS}[{}] --> open() --> var ledger : map nat => Token \
         pay(ledger, 0, {spacing}, 1) --> var paid : bool\n",
        ids.join(", ")
    );
    let mut rng = fastrand::Rng::with_seed(1);
    for number in 0..transfers {
        let (from, to) = (rng.usize(..accounts) * spacing, rng.usize(..accounts) * spacing);
        let sum = if number % 8 == 7 { 1_000_000_000 } else { 3 };
        _ = writeln!(text, "pay(ledger, {from}, {to}, {sum}) --> paid");
    }
    text
}
