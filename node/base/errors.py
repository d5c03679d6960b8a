class UserError(Exception):
    """Something that the user must put right. The text names the cause and the remedy, and is all they see."""


class Refused(UserError):
    """A request that a running node turns down. It is as it was before."""

    def __init__(self, code: str, message: str, remedy: str) -> None:
        super().__init__(f"{message} {remedy}")
        self.code, self.message, self.remedy = code, message, remedy
