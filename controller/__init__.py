"""The service, one sub-package a job."""
