//! Reading again repeats only what an edit can reach, and gives what a first reading would.

mod counts;
mod editor;
mod edits;
mod make;
mod texts;
