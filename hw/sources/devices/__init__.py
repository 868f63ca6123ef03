"""Live cameras: the Pi's own, and V4L2 grabbers and webcams."""
