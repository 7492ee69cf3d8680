"""One typed function for each command. `nlog_ocio` exports them; `cli` parses and prints."""
