"""The same workloads on other simulators, and the stopwatch that compares them."""
