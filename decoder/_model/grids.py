"""The sampling grids that the model reader's kernels share."""

# Model samples in a module. Two keep all that a camera resolves.
SAMPLES = 2
# Modules of quiet zone that the model covers at each end.
QUIET = 5
# Taps on each side of the blur filter's centre.
TAPS = 10
