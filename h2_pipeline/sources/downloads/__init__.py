"""Fetch the publishers' newest files, and keep the last good data whatever goes wrong."""
