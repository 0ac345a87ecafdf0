# Written by "fsvs setup", for dnf 4. Remove this file to stop committing around dnf's work.
import logging
import os
import subprocess

import dnf


class Fsvs(dnf.Plugin):
    name = "fsvs"

    def pre_transaction(self):
        self._hook("pre-install")

    def transaction(self):
        self._hook("post-install")

    def _hook(self, occasion):
        # With --installroot, dnf changes another system than this one.
        if os.path.realpath(self.base.conf.installroot) != "/" or not os.access("@FSVS@", os.X_OK):
            return
        try:
            # Programs that use dnf as a library, such as Ansible, keep standard output for their own answers.
            subprocess.call(["@FSVS@", "hook", occasion, "@DIR@"], stdin=subprocess.DEVNULL, stdout=2)
        except OSError as error:
            logging.getLogger("dnf.plugin").warning("fsvs: WARNING: %s", error)
