"""The link to an MQTT broker. Begin reading at `publisher.py`."""
