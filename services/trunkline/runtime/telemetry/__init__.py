"""Metrics, traces and logs. `docs/operations/telemetry.md` lists what they hold."""
