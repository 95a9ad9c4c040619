//! Indices typed by what they count, so that one kind cannot be passed to another crate for another.

use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};

macro_rules! indices {
    ($($(#[$doc:meta])* $name:ident),*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[serde(transparent)]
        pub struct $name(pub u32);

        impl $name {
            /// All of them in order, to zip with a list.
            pub fn all() -> impl Iterator<Item = Self> {
                (0..).map(Self)
            }

            /// Its place in a list.
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl<T> Index<$name> for Vec<T> {
            type Output = T;

            #[inline]
            fn index(&self, id: $name) -> &T {
                &self[id.index()]
            }
        }

        impl<T> IndexMut<$name> for Vec<T> {
            #[inline]
            fn index_mut(&mut self, id: $name) -> &mut T {
                &mut self[id.index()]
            }
        }
    )*};
}

indices! {
    /// A corner at which sharp curves meet.
    CornerId,
    /// A sharp curve.
    CurveId,
    /// A curve of the user's that is no crease.
    LineId,
    /// A smooth part of the surface between sharp curves.
    PatchId,
    /// One patch, or several between which no crease is kept.
    RegionId
}
