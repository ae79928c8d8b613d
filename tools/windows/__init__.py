"""Cession as a Windows program: its wheel, its bundle, and its tests under Wine."""
