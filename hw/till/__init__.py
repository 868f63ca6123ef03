"""Drivers for the wires to a till: a USB keyboard and a serial port."""
