//! The two shapes that the public types repeat.

/// Builder methods that each set the field of the same name, which may lie in a group, as `path.lift` does.
/// The value is wrapped if a wrapper is named.
macro_rules! setters {
    ($($(#[$doc:meta])* $($field:ident).+: $kind:ty $(=> $wrap:expr)?;)*) => {$(
        setters!(@one $(#[$doc])* [$($field)+] [$($field)+] $kind $(=> $wrap)?);
    )*};
    (@one $(#[$doc:meta])* [$group:ident $($rest:ident)+] $($tail:tt)+) => {
        setters!(@one $(#[$doc])* [$($rest)+] $($tail)+);
    };
    (@one $(#[$doc:meta])* [$name:ident] [$($field:ident)+] $kind:ty $(=> $wrap:expr)?) => {
        $(#[$doc])*
        #[must_use]
        pub fn $name(mut self, $name: $kind) -> Self {
            self$(.$field)+ = $($wrap)?($name);
            self
        }
    };
}

/// A field-less enum whose variants have names for the command line and job files.
macro_rules! choices {
    ($(#[$doc:meta])* $kind:ident { $($(#[$variant_doc:meta])* $variant:ident = $name:literal,)* }) => {
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        $(#[$doc])*
        #[non_exhaustive]
        pub enum $kind {
            $($(#[$variant_doc])* $variant,)*
        }

        impl $kind {
            /// Every choice.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name that the command line and job files use.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }

        #[cfg(feature = "files")]
        impl $crate::support::text::Named for $kind {
            const CHOICES: &[Self] = Self::ALL;
            const NAMES: &str = concat!($($name, "|"),*);
        }
    };
}
