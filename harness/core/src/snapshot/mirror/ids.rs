//! From one side's ids to the nodes of a mirror.

use super::NONE;
use crate::NodeId;
use rustc_hash::FxHashMap;

/// Most machines count up from 0 in a few spaces, and those ids need no hashing.
const DENSE_SPACES: usize = 8;
const DENSE_INDICES: u64 = 1 << 20;

#[derive(Default)]
pub(super) struct Ids {
    dense: [Vec<u32>; DENSE_SPACES],
    sparse: FxHashMap<NodeId, u32>,
}

#[inline]
fn is_dense(id: NodeId) -> bool {
    usize::from(id.space()) < DENSE_SPACES && id.index() < DENSE_INDICES
}

impl Ids {
    #[inline(always)]
    pub fn get(&self, id: NodeId) -> u32 {
        if is_dense(id) {
            self.dense[usize::from(id.space())].get(id.index() as usize).copied().unwrap_or(NONE)
        } else if id == NodeId::ROOT {
            0
        } else {
            self.sparse.get(&id).copied().unwrap_or(NONE)
        }
    }

    /// `NONE` forgets the id.
    #[inline]
    pub fn set(&mut self, id: NodeId, node: u32) {
        if is_dense(id) {
            let (nodes, index) = (&mut self.dense[usize::from(id.space())], id.index() as usize);
            if nodes.len() <= index {
                nodes.resize(2 * index + 16, NONE);
            }
            nodes[index] = node;
        } else if node == NONE {
            self.sparse.remove(&id);
        } else {
            self.sparse.insert(id, node);
        }
    }
}
