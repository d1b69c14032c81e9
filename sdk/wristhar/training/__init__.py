"""From labelled recordings to a trained model."""
