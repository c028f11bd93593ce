"""A daily planner for road-rail container transport."""
