//! Symbols keep their text, however they are stored.

use proptest::prelude::*;
use twinstep_core::Symbol;

fn names() -> impl Strategy<Value = String> {
    let letters = prop::sample::select(vec!['a', 'z', '_', ' ', '-', 'A', '0', 'λ']);
    prop::collection::vec(letters, 0..16).prop_map(String::from_iter)
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn a_symbol_prints_as_its_name(name in names(), longer in 0..14usize) {
        prop_assert_eq!(Symbol::new(&name).to_string(), name);
        prop_assert_eq!(Symbol::new(&"a".repeat(longer)).to_string().len(), longer);
    }

    #[test]
    fn symbols_are_equal_when_names_are(left in names(), right in names()) {
        prop_assert_eq!(Symbol::new(&left), Symbol::new(&left.clone()));
        prop_assert_eq!(Symbol::new(&left) == Symbol::new(&right), left == right);
    }
}
