"""Intents from sentence vectors together with the shallow parser's word features."""
