"""Checks a caller's array and gives the grey picture that the kernels take."""

import numpy as np

from decoder._jit import Grey, kernel

# Pixels are indexed with 32-bit integers.
MAX_PIXELS = 2**30


@kernel
def luma(pixels: Grey) -> Grey:
    """BT.601 luma. A transparent pixel is taken to lie on white paper."""
    height, width, channels = pixels.shape
    grey = np.empty((height, width), np.uint8)
    for y in range(height):
        for x in range(width):
            level = np.int64(pixels[y, x, 0])
            if channels >= 3:
                green, blue = np.int64(pixels[y, x, 1]), np.int64(pixels[y, x, 2])
                level = (77 * level + 150 * green + 29 * blue + 128) >> 8
            if channels % 2 == 0:
                level = 255 - (255 - level) * pixels[y, x, channels - 1] // 255
            grey[y, x] = level
    return grey


def as_grey(image: Grey) -> Grey:
    """A contiguous grey array from a grey or RGB one with any strides, with or without alpha."""
    if image.dtype.type is not np.uint8:
        raise TypeError(f"the image must be an array of uint8, not of {image.dtype}")
    if not (image.ndim == 2 or (image.ndim == 3 and 1 <= image.shape[2] <= 4)):
        raise ValueError(
            f"the image's shape must be (height, width) or (height, width, 3), not {image.shape}"
        )
    if image.shape[0] * image.shape[1] > MAX_PIXELS:
        raise ValueError(f"the image has more than {MAX_PIXELS:,} pixels: {image.shape}")
    # A read-only array is another type to numba, and would compile the kernels a second time.
    if not image.flags.carray:
        image = image.copy()
    return image if image.ndim == 2 else luma(image)
