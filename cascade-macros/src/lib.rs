//! The macros of [cascade](https://docs.rs/cascade-decay): tokens in, spanned errors or tokens out.
//!
//! Depend on `cascade-decay`, which exports and documents them.

mod head;
mod model;
mod process;
mod source;
mod tokens;

use proc_macro::TokenStream;

/// Compiles a decay process.
#[proc_macro]
pub fn cascade(input: TokenStream) -> TokenStream {
    process::forward(input.into()).unwrap_or_else(syn::Error::into_compile_error).into()
}

/// Defines a model.
#[proc_macro]
pub fn model(input: TokenStream) -> TokenStream {
    model::expand(input.into()).unwrap_or_else(syn::Error::into_compile_error).into()
}

/// What `cascade!` becomes once the model's module has added the model to it.
#[doc(hidden)]
#[proc_macro]
pub fn compile(input: TokenStream) -> TokenStream {
    process::expand(input.into()).unwrap_or_else(syn::Error::into_compile_error).into()
}
