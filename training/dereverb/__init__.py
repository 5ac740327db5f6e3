"""The network of de-reverb: its scenes, layers and losses."""
