"""The files that go into the bundle as they are."""
