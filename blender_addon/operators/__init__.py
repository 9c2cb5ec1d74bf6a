"""Every button. An operator reads, calls the core and writes."""
