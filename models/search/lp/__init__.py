"""The model as a matrix, and the LPs and MILPs that plans and bounds are both made from."""
