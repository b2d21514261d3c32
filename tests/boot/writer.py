"""Runs in the guest, as `writer.py URL TOKEN`: seals receipts without a pause, and prints each answer."""

import json
import ssl
import sys
from urllib.request import Request, urlopen


def main(url, token):
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
    trusting = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    trusting.check_hostname, trusting.verify_mode = False, ssl.CERT_NONE

    def ask(path, body=None):
        with urlopen(Request(f"{url}/api/v1/{path}", body, headers), context=trusting) as answer:
            return json.load(answer)

    left_open = [found for found in ask("operations?limit=1") if found["status"] == "open"]
    while True:
        operation = left_open.pop() if left_open else ask("tanks/2/operations", b'{"kind": "receipt"}')
        print(f"operation_opened {operation['id']};", flush=True)
        ask(f"operations/{operation['id']}/close", b"{}")
        print(f"operation_closed {operation['id']};", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
