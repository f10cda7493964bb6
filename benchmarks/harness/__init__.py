"""What the benchmarks measure with: figures, timers and yardsticks."""
