//! Directory search, implicit rules and staleness.
