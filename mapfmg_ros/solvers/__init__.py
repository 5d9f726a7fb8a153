"""Search strategy. The inner loops that it calls are in `kernels`."""
