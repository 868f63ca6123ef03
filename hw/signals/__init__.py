"""The buzzer and the LEDs."""
