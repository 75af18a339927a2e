//! The macro in which results are defined.

/// Defines a result: a public struct, and how each of its fields is shown.
///
/// A field's name is its key in JSON and in tables. After `=>` stands its heading. A field with no heading is not
/// shown; figures use such fields.
///
/// ```text
/// result! {
///     /// How long a spike takes.
///     pub struct Latency {
///         /// From the stimulus to the far end.
///         pub latency_ms: Option<f64> => label("latency").unit(Time).headline(),
///         pub(crate) trace: Vec<Point>,
///     }
/// }
/// ```
macro_rules! result {
    (
        $(#[$attribute:meta])*
        pub struct $name:ident {
            $( $(#[$field_attribute:meta])* $visibility:vis $field:ident: $type:ty $(=> $heading:expr)?, )*
        }
    ) => {
        $(#[$attribute])*
        #[derive(Debug, Clone)]
        #[non_exhaustive]
        pub struct $name {
            $( $(#[$field_attribute])* $visibility $field: $type, )*
        }

        impl $crate::measure::result::Describe for $name {
            fn facts(&self) -> $crate::measure::result::Facts {
                let mut facts = $crate::measure::result::Facts::default();
                $($( facts.add($heading.key(stringify!($field)), &self.$field); )?)*
                facts
            }
        }

        impl $crate::measure::result::Defined for $name {
            fn columns() -> Vec<$crate::measure::result::Heading> {
                use $crate::measure::result::Field;
                [$($( <$type as Field>::columns($heading.key(stringify!($field))), )?)*].concat()
            }
        }
    };
}

pub(crate) use result;
