"""Benchmarks on MovingAI maps: what to run, running it, and keeping the results."""
