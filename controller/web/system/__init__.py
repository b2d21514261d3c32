"""What is running, and the API's reference."""
