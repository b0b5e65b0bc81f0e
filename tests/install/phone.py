"""A phone whose push service is a server on loopback."""

from http.server import BaseHTTPRequestHandler, HTTPServer
import json
from threading import Thread

from loadflex_cli.demo.config_dir import HOST


class _PushService(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.pushed.append(json.loads(body))
        self.send_response(201)
        self.send_header("Content-Type", "application/json")
        self.end_headers()
        self.wfile.write(b"{}")

    def log_message(self, *_):
        pass


class Phone:
    def __init__(self, home):
        self._home = home
        server = HTTPServer((HOST, 0), _PushService)
        self.pushed = server.pushed = []
        Thread(target=server.serve_forever, daemon=True).start()
        push = {"push_url": f"http://{HOST}:{server.server_port}", "push_token": "t"}
        named = ("app_id", "app_name", "device_id", "device_name", "model")
        registration = dict.fromkeys(named, "Phone") | {
            "app_data": push,
            "app_version": "1",
            "manufacturer": "None",
            "os_name": "Android",
            "os_version": "16",
        }
        status, text = home.fetch(
            "/api/mobile_app/registrations",
            json.dumps(registration).encode(),
            "application/json",
        )
        assert status == 201, text
        self._webhook = f"/api/webhook/{json.loads(text)['webhook_id']}"

    def buttons(self):
        """Return the actions of the last notification's buttons, by their titles."""
        shown = self.pushed[-1]["data"].get("actions", []) if self.pushed else []
        return {each["title"]: each["action"] for each in shown}

    def tap(self, title):
        event = {
            "event_type": "mobile_app_notification_action",
            "event_data": {"action": self.buttons()[title]},
        }
        self._home.post(self._webhook, {"type": "fire_event", "data": event})
