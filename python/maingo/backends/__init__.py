"""Outside solvers. Each module is imported only when a solve needs it."""
