"""The models: NumPy and SciPy only, with no knowledge of files, plots or widgets."""
