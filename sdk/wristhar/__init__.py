"""Activity recognition from a wrist IMU."""
