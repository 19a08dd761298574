//! A written schedule: which move to take at each step.

use crate::{Info, Move};

/// One choice of a schedule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pick {
    /// Whatever the default schedule takes.
    Default,
    /// The move of this actor, kind and subject.
    Exact(u32, u8, u32),
}

impl Pick {
    /// The pick that names `chosen`.
    pub fn of(chosen: Move) -> Self {
        Self::Exact(chosen.actor, chosen.kind, chosen.subject)
    }

    /// As written in a case: `_`, `1.step` or `0.gc(2)`.
    pub fn text(self, info: &Info) -> String {
        let Self::Exact(actor, kind, subject) = self else { return "_".to_owned() };
        let kind = info.moves.get(usize::from(kind)).copied().unwrap_or("?");
        if subject == 0 { format!("{actor}.{kind}") } else { format!("{actor}.{kind}({subject})") }
    }

    fn parse(word: &str, info: &Info) -> Option<Self> {
        if word == "_" {
            return Some(Self::Default);
        }
        let (actor, rest) = word.split_once('.')?;
        let (kind, subject) = match rest.split_once('(') {
            Some((kind, subject)) => (kind, subject.strip_suffix(')')?.parse().ok()?),
            None => (rest, 0),
        };
        let kind = info.moves.iter().position(|known| *known == kind)?;
        Some(Self::Exact(actor.parse().ok()?, kind as u8, subject))
    }
}

/// Runs of picks. A pick that is not enabled is skipped, and the default takes over at the end.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Schedule {
    /// Each pick, with how often it repeats.
    pub runs: Vec<(Pick, u64)>,
}

impl Schedule {
    /// Appends `count` repeats of a pick.
    #[inline]
    pub fn push(&mut self, pick: Pick, count: u64) {
        match self.runs.last_mut() {
            Some((last, total)) if *last == pick => *total = total.saturating_add(count),
            _ if count > 0 => self.runs.push((pick, count)),
            _ => {}
        }
    }

    /// Drops the defaults at the end, which say nothing.
    #[must_use]
    pub fn trimmed(mut self) -> Self {
        self.runs.pop_if(|(pick, _)| *pick == Pick::Default);
        self
    }

    /// How many steps leave the default.
    pub fn deviations(&self) -> u64 {
        self.runs.iter().filter(|(pick, _)| *pick != Pick::Default).map(|(_, count)| count).sum()
    }

    /// Appends the entries of one directive.
    ///
    /// # Errors
    /// Says which entry is malformed.
    pub fn extend_from(&mut self, text: &str, info: &Info) -> Result<(), String> {
        for entry in text.split_whitespace() {
            let (word, count) = entry.split_once('*').unwrap_or((entry, "1"));
            let (pick, count) = Pick::parse(word, info).zip(count.parse().ok()).ok_or_else(|| {
                format!(
                    "`{entry}` is not a move; write _ or ACTOR.KIND or ACTOR.KIND(SUBJECT), then \
                     *COUNT to repeat it, where KIND is one of {}",
                    info.moves.join(", ")
                )
            })?;
            self.push(pick, count);
        }
        Ok(())
    }

    /// The entries, as written in a case.
    pub fn words(&self, info: &Info) -> Vec<String> {
        let word = |&(pick, count): &(Pick, u64)| match count {
            1 => pick.text(info),
            _ => format!("{}*{count}", pick.text(info)),
        };
        self.runs.iter().map(word).collect()
    }
}

/// Chooses among the enabled moves.
pub trait Scheduler {
    /// One of `moves`, which are sorted. `default` is the default schedule's choice.
    fn choose(&mut self, moves: &[Move], default: Move) -> Move;

    /// Hears the source line of the step that its last choice led to.
    fn stepped(&mut self, _line: u32) {}
}

/// Follows a written schedule.
pub struct Replay<'a> {
    runs: &'a [(Pick, u64)],
    used: u64,
    /// How many entries were skipped because their move was not enabled.
    pub skipped: usize,
    first_skipped: Option<Pick>,
}

impl<'a> Replay<'a> {
    /// Starts at the first entry.
    pub fn new(schedule: &'a Schedule) -> Self {
        Self { runs: &schedule.runs, used: 0, skipped: 0, first_skipped: None }
    }

    /// How many entries that name a move have not been reached.
    pub fn unused(&self) -> usize {
        self.runs.iter().filter(|(pick, _)| *pick != Pick::Default).count()
    }

    /// The first move that was skipped, or not reached.
    pub fn first_missed(&self) -> Option<Pick> {
        self.first_skipped
            .or_else(|| self.runs.iter().map(|(pick, _)| *pick).find(|pick| *pick != Pick::Default))
    }

    /// Whether only the default is left.
    pub fn is_spent(&self) -> bool {
        self.runs.is_empty()
    }
}

impl Scheduler for Replay<'_> {
    fn choose(&mut self, moves: &[Move], default: Move) -> Move {
        while let [(pick, count), rest @ ..] = self.runs {
            let chosen = match pick {
                Pick::Default => Some(default),
                exact => moves.iter().copied().find(|enabled| Pick::of(*enabled) == *exact),
            };
            self.used += 1;
            if chosen.is_none() || self.used >= *count {
                (self.runs, self.used) = (rest, 0);
            }
            match chosen {
                Some(chosen) => return chosen,
                None => {
                    self.skipped += 1;
                    self.first_skipped.get_or_insert(*pick);
                }
            }
        }
        default
    }
}
