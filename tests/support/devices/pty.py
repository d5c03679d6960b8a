"""A board behind a pty, whose `_run` reads `master` while `_plugged`."""

import os
import termios
import threading
import tty


class PtyBoard:
    def plug(self):
        self.master, self.slave = os.openpty()
        tty.setraw(self.slave)
        self._plugged = True
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()
        self.path.symlink_to(os.ttyname(self.slave))

    def unplug(self):
        if self._plugged:
            self.path.unlink()
            self._plugged = False
            self._thread.join()
            os.close(self.master)
            os.close(self.slave)

    def stall(self):
        termios.tcflow(self.slave, termios.TCOOFF)

    def resume(self):
        termios.tcflow(self.slave, termios.TCOON)
