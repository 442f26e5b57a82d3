"""ALE, the text input language of MAiNGO."""
