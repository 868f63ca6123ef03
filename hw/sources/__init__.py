"""Frame sources: the Pi camera, V4L2 devices, and video and picture files."""
