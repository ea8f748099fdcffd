"""Surveys of kin, and births by order."""
