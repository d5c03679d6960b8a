"""What a service can be told of. It then reads the new state from a snapshot."""

from enum import Enum, auto


class Change(Enum):
    SETTINGS = auto()  # and with them the plan
    INTERFACES = auto()
    TEST = auto()  # a test pattern or an identify has started or ended
    MASTER = auto()  # its level, or the blackout
    PLAYBACK = auto()  # an item has begun, or was paused, moved or stopped
    LOCK = auto()
    UPLOAD_WINDOW = auto()  # someone has opened or closed it
    MERGE = auto()  # Art-Net's merge mode
    FPP_PORT = auto()  # it is open, for the plan and the interfaces as they are now
