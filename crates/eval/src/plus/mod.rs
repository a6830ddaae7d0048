//! The Make+ dialect: GNU make's front end, with other built-ins and with escaped spaces in file names.

mod search_path;
