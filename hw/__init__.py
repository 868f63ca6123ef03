"""Devices: frame sources, buzzer and LEDs. Internal to scanstation; not a public interface."""
