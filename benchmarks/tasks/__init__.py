"""The applications, recordings and calls that the benchmarks are run on."""
