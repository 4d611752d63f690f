"""Files for the workshop: drawings, cutting profiles and prints."""
