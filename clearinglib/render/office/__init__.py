"""The editions for Word and PowerPoint."""
