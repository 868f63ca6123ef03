"""The output to an MQTT broker."""
