"""AMPL's .nl format, after Gay, Writing .nl Files (2005) and Hooking Your Solver to AMPL (1997)."""
