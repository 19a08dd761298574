//! The ids of nodes, by which a machine is asked for one at a time.

use twinstep_core::NodeId;

/// A node, by the machine's own ids.
#[derive(Clone, Copy)]
pub enum Part {
    Root,
    Thread(u32),
    Frame { thread: u32, depth: u32 },
    Object(u32),
    Region(u32),
    Cown(u32),
    Behavior(u32),
}

const DEPTH_BITS: u32 = 28;

impl Part {
    /// The id space that is left for the `ref` nodes of a whole snapshot.
    pub(super) const REFERENCES: u8 = 6;

    #[inline]
    pub fn id(self) -> NodeId {
        match self {
            Self::Root => NodeId::ROOT,
            Self::Thread(id) => NodeId::new(0, id.into()),
            Self::Frame { thread, depth } => {
                NodeId::new(1, u64::from(thread) << DEPTH_BITS | u64::from(depth))
            }
            Self::Object(id) => NodeId::new(2, id.into()),
            Self::Region(id) => NodeId::new(3, id.into()),
            Self::Cown(id) => NodeId::new(4, id.into()),
            Self::Behavior(id) => NodeId::new(5, id.into()),
        }
    }

    #[inline]
    pub fn of(id: NodeId) -> Self {
        let index = id.index() as u32;
        match id.space() {
            0 => Self::Thread(index),
            1 => Self::Frame {
                thread: (id.index() >> DEPTH_BITS) as u32,
                depth: index % (1 << DEPTH_BITS),
            },
            2 => Self::Object(index),
            3 => Self::Region(index),
            4 => Self::Cown(index),
            5 => Self::Behavior(index),
            _ => Self::Root,
        }
    }
}
