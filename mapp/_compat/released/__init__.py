"""What each module has lost since a release, under that module's path."""
