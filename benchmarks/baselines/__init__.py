"""The systems that the benchmarks compare Trunkline with."""
