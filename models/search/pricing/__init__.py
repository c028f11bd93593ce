"""Pricing: finding the tours that are worth more than they cost, or proving that none is."""
