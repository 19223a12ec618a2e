"""Files and links: events and models on their way in and out."""
