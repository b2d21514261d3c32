"""The users, and the first engineer of a new installation."""
