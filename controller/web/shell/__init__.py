"""What every page and route shares: the frame, the live state, the roles and the refusals."""
