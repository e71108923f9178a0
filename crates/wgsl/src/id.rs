//! The `id!` macro, which gives each table its own index type so that indices cannot be mixed up.

/// Declares a newtype over `usize` that indexes slices and vectors. Each kind of table gets its
/// own, so that an index into one is not passed where an index into another is meant.
#[macro_export]
macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub usize);

        impl $name {
            pub fn enumerate<T>(table: &[T]) -> impl Iterator<Item = (Self, &T)> + Clone {
                table.iter().enumerate().map(|(index, item)| (Self(index), item))
            }

            pub fn find<T>(table: &[T], matches: impl FnMut(&T) -> bool) -> Option<Self> {
                table.iter().position(matches).map(Self)
            }
        }

        $crate::id!(@index $name, [T]);
        $crate::id!(@index $name, Vec<T>);

        #[cfg(test)]
        impl PartialEq<usize> for $name {
            fn eq(&self, index: &usize) -> bool {
                self.0 == *index
            }
        }
    };
    (@index $name:ident, $table:ty) => {
        impl<T> std::ops::Index<$name> for $table {
            type Output = T;

            fn index(&self, id: $name) -> &T {
                &self[id.0]
            }
        }

        impl<T> std::ops::IndexMut<$name> for $table {
            fn index_mut(&mut self, id: $name) -> &mut T {
                &mut self[id.0]
            }
        }
    };
}
