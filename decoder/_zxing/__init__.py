"""The symbologies whose contents zxing-cpp decodes: the 2D codes and DataBar."""
