"""Tools for studying the methods: problems to try them on, batches of runs, their comparison, and tuning."""
