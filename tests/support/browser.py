"""Drives headless Chromium and Firefox, as a person would: with clicks and keys.

Neither may reach the network. Their updates and telemetry are off, and Chromium resolves no name.
"""

import base64
import json
import os
import select
import shutil
import signal
import socket
import subprocess
import time
from contextlib import contextmanager, suppress

import pytest

_PATIENCE = 120  # seconds
_NO_OUTPUT = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


@contextmanager
def open_browser(name, folder):
    """Starts "chromium" or "firefox" with its profile and downloads in `folder`, or skips."""
    kind = {"chromium": Chromium, "firefox": Firefox}[name]
    program = next(filter(shutil.which, kind.programs), None)
    if program is None:
        pytest.skip(f"needs {name}")
    browser = kind(program, folder)
    try:
        browser.start()
        yield browser
    finally:
        browser.kill()


class Browser:
    """One tab. A subclass speaks its browser's protocol."""

    def __init__(self, program, folder):
        self._program = program
        self._folder = folder
        self._num_sent = 0

    def kill(self):
        """Ends the browser at once, as a crash does."""
        with self._process, suppress(ProcessLookupError):
            os.killpg(self._process.pid, signal.SIGKILL)

    def texts(self, selector):
        """The text of each element that matches and is shown."""
        found = f"[...document.querySelectorAll({json.dumps(selector)})]"
        shown = f"{found}.filter(item => item.checkVisibility())"
        return self.evaluate(f"{shown}.map(item => item.textContent.trim())")

    def wait_until(self, condition):
        _wait(lambda: self.evaluate(condition), condition)

    def click(self, selector, number=0, times=1):
        x, y = self.evaluate(f"""(() => {{
            const item = document.querySelectorAll({json.dumps(selector)})[{number}];
            if (!item.closest("header")) item.scrollIntoView({{ block: "center" }});
            const box = item.getBoundingClientRect();
            return [box.x + box.width / 2, box.y + box.height / 2].map(Math.round);
        }})()""")
        self._click_at(x, y, times)

    def press(self, *keys):
        """Presses keys such as "j", "Enter" and "Control+z"."""
        for key in keys:
            *modifiers, last = key.split("+")
            self._press(last, modifiers)

    def write(self, text):
        for character in text:
            self._press(character, [])

    def type(self, selector, text, number=0):
        """Replaces the text of a field, and enters it."""
        self.click(selector, number)
        self.evaluate("document.activeElement.select()")
        self.write(text)
        self.press("Enter")

    def select(self, selector, text, number=0):
        """Picks an option. A headless browser has no menu to click in."""
        self.evaluate(f"""(() => {{
            const list = document.querySelectorAll({json.dumps(selector)})[{number}];
            list.value = [...list.options].find(item => item.text === {json.dumps(text)}).value;
            list.dispatchEvent(new Event("change"));
        }})()""")

    def downloaded(self, name):
        path = self._folder / name
        _wait(lambda: path.exists() and path.read_bytes().endswith(b"\n"), name)
        return path.rename(path.with_name(f"{self._num_sent}.jsonl"))  # the name is free again

    def overflow_at(self, width):
        """By how many pixels the page is too wide for a screen. Firefox has no window so narrow."""
        return self.evaluate(f"""(() => {{
            const root = document.documentElement;
            root.style.width = "{width}px";
            for (const rule of document.styleSheets[0].cssRules) rule.media?.appendMedium("all");
            return Math.max(document.body.scrollWidth - {width}, 0);
        }})()""")

    def screenshot(self, path):
        path.write_bytes(base64.b64decode(self._screenshot()))


class Chromium(Browser):
    """Speaks the DevTools protocol, over a pipe."""

    programs = ("chromium",)
    _FLAGS = (
        *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
        *("--disable-background-networking", "--disable-component-update", "--disable-breakpad"),
        *("--host-resolver-rules=MAP * ~NOTFOUND", "--no-proxy-server", "--mute-audio"),
        *("--remote-debugging-pipe", "--window-size=1140,800"),
    )

    def start(self):
        flags = [*self._FLAGS, f"--user-data-dir={self._folder / 'profile'}"]
        if os.geteuid() == 0:
            flags.append("--no-sandbox")
        # Chromium reads commands from descriptor 3, and answers on 4.
        script = 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1'
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
        command = ["sh", "-c", script, "sh", self._program, *flags]
        self._process = subprocess.Popen(command, start_new_session=True, **pipes)
        self._unread = b""
        self._session = {}
        self._send("Browser.setDownloadBehavior", behavior="allow", downloadPath=str(self._folder))
        tab = self._send("Target.createTarget", url="about:blank")
        self._session = self._send("Target.attachToTarget", flatten=True, **tab)

    def open(self, page):
        self.evaluate("window.isOld = true")
        self._send("Page.navigate", url=page.as_uri())
        self.wait_until("!window.isOld && document.readyState === 'complete'")

    def resize(self, width, height):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self._send("Emulation.setDeviceMetricsOverride", **size)

    def evaluate(self, expression):
        reply = self._send("Runtime.evaluate", expression=expression, returnByValue=True)
        assert "exceptionDetails" not in reply, reply
        return reply["result"].get("value")

    def _click_at(self, x, y, times):
        for count in range(1, times + 1):
            for kind in ("mousePressed", "mouseReleased"):
                click = {"x": x, "y": y, "button": "left", "clickCount": count}
                self._send("Input.dispatchMouseEvent", type=kind, **click)

    def _press(self, key, modifiers):
        bits = sum({"Control": 2, "Shift": 8}[name] for name in modifiers)
        event = {"key": key, "modifiers": bits}
        text = "\r" if key == "Enter" else key if len(key) == 1 else ""
        self._send("Input.dispatchKeyEvent", type="keyDown", text="" if bits & 2 else text, **event)
        self._send("Input.dispatchKeyEvent", type="keyUp", **event)

    def _screenshot(self):
        return self._send("Page.captureScreenshot")["data"]

    def _send(self, method, **parameters):
        self._num_sent += 1
        message = {"id": self._num_sent, "method": method, "params": parameters, **self._session}
        self._process.stdin.write(json.dumps(message).encode() + b"\0")
        while True:
            reply = self._receive()
            if reply.get("id") == self._num_sent:
                assert "error" not in reply, reply
                return reply["result"]

    def _receive(self):
        while b"\0" not in self._unread:
            ready, _, _ = select.select([self._process.stdout], [], [], _PATIENCE)
            data = self._process.stdout.read(1 << 20) if ready else b""
            assert data, "Chromium does not answer"
            self._unread += data
        message, _, self._unread = self._unread.partition(b"\0")
        return json.loads(message)


_FIREFOX_SETTINGS = {
    "marionette.port": 0,  # any that is free
    "network.dns.disabled": True,
    "network.proxy.type": 0,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "app.update.disabledForTesting": True,
    "app.normandy.enabled": False,
    "extensions.update.enabled": False,
    "extensions.systemAddon.update.enabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "datareporting.healthreport.uploadEnabled": False,
    "toolkit.telemetry.enabled": False,
    "browser.safebrowsing.downloads.enabled": False,
    "browser.download.folderList": 2,  # the folder that is named
    "browser.download.alwaysOpenPanel": False,
    "dom.ipc.processPrelaunch.enabled": False,
    "media.volume_scale": "0.0",
}
# As WebDriver spells them.
_KEY_CODES = {
    "Enter": "\ue006",
    "Shift": "\ue008",
    "Control": "\ue009",
    "Escape": "\ue00c",
    "ArrowUp": "\ue013",
    "ArrowRight": "\ue014",
    "ArrowDown": "\ue015",
}


class Firefox(Browser):
    """Speaks Marionette, over a port on this machine."""

    programs = ("firefox-esr", "firefox")

    def start(self):
        profile = self._folder / "profile"
        profile.mkdir(exist_ok=True)
        settings = _FIREFOX_SETTINGS | {"browser.download.dir": str(self._folder)}
        lines = [
            f"user_pref({json.dumps(key)}, {json.dumps(settings[key])});\n" for key in settings
        ]
        (profile / "user.js").write_text("".join(lines))
        port_file = profile / "MarionetteActivePort"
        port_file.unlink(missing_ok=True)
        command = [self._program, "--headless", "--marionette", "--no-remote", "--profile", profile]
        environment = os.environ | {"HOME": str(self._folder), "MOZ_CRASHREPORTER_DISABLE": "1"}
        self._process = subprocess.Popen(
            command, env=environment, start_new_session=True, **_NO_OUTPUT
        )
        _wait(lambda: port_file.exists() and port_file.read_text().strip(), "Firefox")
        address = ("127.0.0.1", int(port_file.read_text()))
        with socket.create_connection(address, _PATIENCE) as connection:
            self._stream = connection.makefile("rwb")  # which keeps the connection open
        self._receive()
        self._send("NewSession")

    def open(self, page):
        self._send("Navigate", url=page.as_uri())

    def evaluate(self, expression):
        return self._send("ExecuteScript", script=f"return {expression}", args=[])["value"]

    def _click_at(self, x, y, times):
        click = [{"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp")]
        self._perform("pointer", [{"type": "pointerMove", "x": x, "y": y}, *click * times])

    def _press(self, key, modifiers):
        codes = [_KEY_CODES.get(name, name) for name in (*modifiers, key)]
        downs = [{"type": "keyDown", "value": code} for code in codes]
        self._perform("key", downs + [down | {"type": "keyUp"} for down in reversed(downs)])

    def _perform(self, device, actions):
        self._send("PerformActions", actions=[{"type": device, "id": device, "actions": actions}])
        self._send("ReleaseActions")  # or the next click would make a double click

    def _screenshot(self):
        return self._send("TakeScreenshot", full=False)["value"]

    def _send(self, command, **parameters):
        self._num_sent += 1
        message = json.dumps([0, self._num_sent, f"WebDriver:{command}", parameters]).encode()
        self._stream.write(b"%d:%s" % (len(message), message))
        self._stream.flush()
        _, _, error, result = self._receive()
        assert error is None, error
        return result

    def _receive(self):
        length = b"".join(iter(lambda: self._stream.read(1).strip(b":"), b""))
        assert length, "Firefox does not answer"
        return json.loads(self._stream.read(int(length)))


def _wait(is_done, what):
    deadline = time.monotonic() + _PATIENCE
    while not is_done():
        assert time.monotonic() < deadline, f"Gave up waiting for {what}"
        time.sleep(0.05)
