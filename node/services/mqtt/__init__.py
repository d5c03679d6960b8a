"""MQTT, for Home Assistant, Node-RED and the like."""
