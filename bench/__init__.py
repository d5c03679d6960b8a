"""The benchmarks. docs/internals/performance.md gives their method and figures."""
