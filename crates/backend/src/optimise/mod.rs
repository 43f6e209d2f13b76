//! Passes that make a design smaller or faster and keep its results.
