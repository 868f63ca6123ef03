"""The settings of the optional symbologies, and the GS1 data in a code."""
