"""Many solves at once: on threads, on an executor, and for a Pareto front."""
