"""What `run.py` needs to build and test for Windows. It uses the standard library alone."""
