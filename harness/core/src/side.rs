//! Names of implementations, and the errata and faults switched on in them.

use crate::Error;
use std::fmt;
use std::marker::PhantomData;
use std::str::FromStr;

/// One side of a comparison, as written on the command line.
///
/// `fast+a+b` has the name `fast` and two switches. `rules:FILE` has the name `rules` and an
/// argument, and so has `verona-0331:naive`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Side {
    /// The text before the first `+` or `:`.
    pub name: String,
    /// The errata or faults that are on.
    pub switches: Vec<String>,
    /// The text after the first `:`.
    pub argument: Option<String>,
}

impl Side {
    /// The repaired rules, literally.
    pub fn naive() -> Self {
        Self::named("naive")
    }

    /// The optimized machine.
    pub fn fast() -> Self {
        Self::named("fast")
    }

    fn named(name: &str) -> Self {
        Self { name: name.to_owned(), switches: Vec::new(), argument: None }
    }

    /// Whether it is a user's process.
    pub(crate) fn is_command(&self) -> bool {
        ["exec", "cmd"].contains(&self.name.as_str())
            && self.argument.is_some()
            && self.switches.is_empty()
    }

    /// Adds an erratum or a fault.
    #[must_use]
    pub fn with(mut self, switch: &str) -> Self {
        self.switches.push(switch.to_owned());
        self
    }

    /// The members of `S` that this side names.
    pub fn switches<S: Switch>(&self) -> Switches<S> {
        let named = |switch: &S| self.switches.iter().any(|name| name == switch.name());
        S::ALL.iter().copied().filter(named).fold(Switches::NONE, Switches::with)
    }
}

impl FromStr for Side {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (head, argument) = text.split_once(':').map_or((text, None), |(a, b)| (a, Some(b)));
        let mut words = head.split('+').map(str::to_owned);
        let name = words.next().unwrap_or_default();
        let switches: Vec<_> = words.collect();
        if name.is_empty() || switches.iter().any(String::is_empty) || argument == Some("") {
            return Err(Error::usage(format!(
                "`{text}` is not a side; write naive, fast, naive+ERRATUM, fast+FAULT, \
                 LANGUAGE:naive, rules:FILE, exec:COMMAND or cmd:COMMAND"
            )));
        }
        Ok(Self { name, switches, argument: argument.map(str::to_owned) })
    }
}

impl fmt::Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)?;
        self.switches.iter().try_for_each(|switch| write!(f, "+{switch}"))?;
        self.argument.iter().try_for_each(|argument| write!(f, ":{argument}"))
    }
}

/// An enum of at most 128 errata or faults. [`switches!`](crate::switches) writes the impl.
pub trait Switch: Copy + 'static {
    /// Every member.
    const ALL: &'static [Self];
    /// The name on the command line.
    fn name(self) -> &'static str;
    /// The position in [`ALL`](Self::ALL).
    fn index(self) -> u32;
}

/// A set of switches. Testing one is a single bit test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Switches<S>(u128, PhantomData<S>);

impl<S: Switch> Switches<S> {
    /// Nothing on.
    pub const NONE: Self = Self(0, PhantomData);

    /// Whether `switch` is on.
    #[inline]
    pub fn has(&self, switch: S) -> bool {
        self.0 & (1 << switch.index()) != 0
    }

    /// Turns `switch` on.
    #[must_use]
    pub fn with(self, switch: S) -> Self {
        Self(self.0 | 1 << switch.index(), PhantomData)
    }
}

/// Declares an enum of switches together with their table of [`Fault`](crate::Fault)s or
/// [`Erratum`](crate::Erratum)s. `info()` gives a member's entry and `table()` all of them.
///
/// ```
/// use twinstep_core::{Fault, Side};
/// twinstep_core::switches! {
///     enum Bug: Fault {
///         SkipDec = Fault::new("skip-dec", "`drop` forgets to decrement"),
///     }
/// }
/// assert!(Side::fast().with("skip-dec").switches::<Bug>().has(Bug::SkipDec));
/// assert_eq!(Bug::table().len(), 1);
/// ```
#[macro_export]
macro_rules! switches {
    ($(#[$meta:meta])* $vis:vis enum $name:ident: $entry:ty {
        $($(#[$doc:meta])* $member:ident = $info:expr),* $(,)?
    }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        $vis enum $name { $($(#[$doc])* $member),* }

        const _: () = assert!(<$name as $crate::Switch>::ALL.len() <= 128);

        #[allow(dead_code)]
        impl $name {
            $vis fn info(self) -> $entry {
                match self { $(Self::$member => $info),* }
            }

            $vis fn table() -> Vec<$entry> {
                <Self as $crate::Switch>::ALL.iter().map(|member| member.info()).collect()
            }
        }

        impl $crate::Switch for $name {
            const ALL: &'static [Self] = &[$(Self::$member),*];

            fn name(self) -> &'static str {
                self.info().name
            }

            #[inline]
            fn index(self) -> u32 {
                self as u32
            }
        }
    };
}
