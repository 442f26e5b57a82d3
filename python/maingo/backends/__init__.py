"""Outside solvers, chosen by the options lp_solver and nlp_solver. Nothing here is public.

Each module is imported only when a solve needs it.
"""
