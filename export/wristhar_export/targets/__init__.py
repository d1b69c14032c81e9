"""One module for each target, with `write(job, folder)` and `verify(job, folder)`."""
