"""What a student is shown of an exercise: the worked table, its documents, and the tutor."""
