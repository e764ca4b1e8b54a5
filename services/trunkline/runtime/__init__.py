"""What every part stands on: errors, caches, files, gRPC and telemetry."""
