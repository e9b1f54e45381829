//! Prints where each of the editor's controls is, as JSON, for the tests in Python.

#[path = "../window/places.rs"]
mod places;

fn main() {
    println!("{}", serde_json::json!(places::all()));
}
