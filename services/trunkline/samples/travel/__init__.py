"""Books flights. Its back end searches a sample timetable, and sells no real ticket."""
