//! The type of every released function, field, variant and constant, as the release's documentation gave it.
//!
//! The compiler does the checking, and nothing here runs. cargo-semver-checks sees that an item is gone, but
//! neither that its type has changed nor that a re-export from another crate is gone.

#![allow(dead_code, irrefutable_let_patterns)]

use std::marker::PhantomData;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use gos_backend as backend;
use gos_frontend as frontend;
use gos_inference as inference;
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// Unlike a reference, the result coerces to no other type.
fn type_of<T>(_: &T) -> PhantomData<T> {
    PhantomData
}

fn any<T>() -> T {
    unreachable!("nothing here runs")
}

fn is_index<T: index_vec::Idx + From<usize> + Into<usize>>() {}

macro_rules! same_type {
    ($one:ty, $other:ty) => {
        let _: PhantomData<$one> = PhantomData::<$other>;
    };
}

/// A struct has these public fields, and private ones.
macro_rules! some_fields {
    ($ty:ty { $($field:tt: $field_ty:ty),* }) => {
        $(let _: PhantomData<$field_ty> = type_of(&any::<$ty>().$field);)*
    };
}

/// A struct has these fields and no others, so a literal can make one.
macro_rules! all_fields {
    ($ty:ty { $($field:tt: $field_ty:ty),* }) => {{
        type This<'a> = $ty;
        let _ = This { $($field: any()),* };
        some_fields!($ty { $($field: $field_ty),* });
    }};
}

/// An enum has these variants and no others, so a match needs no wildcard.
macro_rules! all_variants {
    ($ty:ty { $($variant:ident $({ $($field:tt: $field_ty:ty),* })?),* }) => {{
        type This<'a> = $ty;
        match any::<$ty>() {
            $(This::$variant { $($($field: _),*)? } => {})*
        }
        $($($(if let This::$variant { $field: field, .. } = &any::<$ty>() {
            let _: PhantomData<$field_ty> = type_of(field);
        })*)?)*
    }};
}

/// A function returns an iterator over this type.
macro_rules! iterator {
    ($function:path: fn($($parameter:ty),*) -> $item:ty) => {
        let _: Option<$item> = $function($(any::<$parameter>()),*).next();
    };
}

mod of_backend;
mod of_frontend;
mod of_gos;
mod of_inference;
