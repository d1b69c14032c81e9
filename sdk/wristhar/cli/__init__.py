"""The commands: they parse arguments and print. Heavy imports wait until after parsing."""
