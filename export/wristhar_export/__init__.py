"""Compresses a model, writes it for each target, and checks what it wrote."""
