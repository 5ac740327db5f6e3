"""The network of cancel: its scenes, layers and losses."""
