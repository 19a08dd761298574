//! How invariants read a mirror.

use super::{Life, Mirror};
use crate::snapshot::Node;
use crate::{Ending, Step};

/// A state in the layout of its [`Parts`](crate::track::Parts), and what the last step changed.
///
/// A node keeps its index for as long as it is in the state. An index that one step frees is not
/// used again before the next.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Changes<'a> {
    pub(crate) mirror: &'a Mirror,
    /// The step that led to the state; `None` at the start.
    pub step: Option<&'a Step>,
    /// Set in the last state of a run.
    pub ending: Option<&'a Ending>,
}

impl<'a> Changes<'a> {
    /// The indices of the nodes that changed, came or went, each once.
    #[inline]
    pub fn changed(&self) -> impl Iterator<Item = usize> + use<'a> {
        self.mirror.changed.iter().map(|index| *index as usize)
    }

    /// The node of an index, unless it has gone.
    #[inline]
    pub fn get(&self, index: usize) -> Option<Node<'a>> {
        (self.mirror.pairs[index].life == Life::Paired).then(|| self.mirror.state.at(index))
    }

    /// The root.
    #[inline]
    pub fn root(&self) -> Node<'a> {
        self.mirror.state.at(0)
    }

    /// The source of each edge to a node.
    #[inline]
    pub fn referrers(&self, index: usize) -> impl Iterator<Item = usize> + use<'a> {
        let (links, first) = (&self.mirror.links, self.mirror.pairs[index].first_link);
        let list = std::iter::successors(links.at(first), |(_, next)| links.at(*next));
        list.map(|(from, _)| from as usize)
    }

    /// A bound on indices, which never falls during a run.
    #[inline]
    pub fn index_bound(&self) -> usize {
        self.mirror.pairs.len()
    }

    /// The number of nodes in the state.
    #[inline]
    pub fn node_count(&self) -> usize {
        self.mirror.node_count
    }

    /// Whether a check that reads all of the state is affordable after every step.
    #[inline]
    pub fn is_small(&self) -> bool {
        self.node_count() <= 128
    }
}
