"""What any page is built with: messages, progress, and the look around it."""
