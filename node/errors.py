class UserError(Exception):
    """Something that the user must put right. The text names the cause and the remedy, and is all they see."""
