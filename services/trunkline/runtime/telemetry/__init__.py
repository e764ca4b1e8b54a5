"""Metrics, traces and logs. `docs/telemetry.md` lists what they hold."""
