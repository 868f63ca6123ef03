"""The sampling grids that the model reader's kernels share."""

# Model samples in a module. Two keep all that a camera resolves.
SAMPLES = 2
# Modules of quiet zone that the model covers at each end.
QUIET = 5
# Taps on each side of the blur filter's centre.
TAPS = 10

# The coarse search places cells to this fraction of a module...
FINE = 4
# ...at this many places around where they are expected...
LANES = 32
# ...each slipping by up to this many places against the one before.
MAX_SLIP = 2
# Modules that a shape's slopes reach beyond it.
SLOPE_REACH = 3
# Fine samples before the first bar and after the last.
MARGIN = LANES // 2 + SLOPE_REACH * FINE
# Lags, in model samples, over which the blur is recognised.
LAGS = 16
