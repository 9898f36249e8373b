"""TUSOU."""
