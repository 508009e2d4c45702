//! The instruction sets of this build, and the choice among them at run time.

/// Calls the macro `$each` with the engines of this build.
macro_rules! with_engines {
    ($each:ident) => {
        $each!($crate::number::WithoutSlopes<$crate::number::Portable>);
        $each!($crate::number::WithSlopes<$crate::number::Portable>);
        #[cfg(all(any(target_arch = "x86_64", target_arch = "aarch64"), not(debug_assertions)))]
        $each!($crate::number::WithoutSlopes<$crate::number::Native>);
        #[cfg(all(any(target_arch = "x86_64", target_arch = "aarch64"), not(debug_assertions)))]
        $each!($crate::number::WithSlopes<$crate::number::Native>);
    };
}

/// Evaluates `$work` with `$simd` bound to the best instruction set that the options allow.
macro_rules! dispatch {
    ($options:expr, |$simd:ident| $work:expr) => {
        'chosen: {
            // Without optimisation the intrinsics are slower than plain arithmetic, and slow to compile.
            #[cfg(all(any(target_arch = "x86_64", target_arch = "aarch64"), not(debug_assertions)))]
            if let Some($simd) = $crate::number::Native::detect().filter(|_| !$options.scalar) {
                break 'chosen $work;
            }
            let ($simd, _) = ($crate::number::Portable, $options.scalar);
            break 'chosen $work;
        }
    };
}

pub(crate) use {dispatch, with_engines};
