"""Bluetooth without a radio: bumble's GATT stack behind the real bleak client."""
