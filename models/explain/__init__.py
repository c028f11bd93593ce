"""Answers to "why?" about a plan. Times and costs are the checker's."""
