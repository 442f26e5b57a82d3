"""A search for wrong answers on seeded random models. docs/architecture.md says how to run it."""
