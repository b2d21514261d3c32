"""Gathers the sealed records of every site on a broker into one SQLite file.

    python gather.py HOST PORT company.db

Add `client.tls_set()` and `client.username_pw_set(...)` as your broker requires.
"""

import json
import sqlite3
import sys

from paho.mqtt.client import CallbackAPIVersion, Client

host, port, path = sys.argv[1:]
database = sqlite3.connect(path)
database.execute(
    "CREATE TABLE IF NOT EXISTS records"
    " (site, sequence, time, kind, tank, who, body, previous, hash, UNIQUE (site, sequence, hash))"
)


def store(client, userdata, message):
    """The broker hears that the message is taken only after this returns, and so after the commit."""
    record = json.loads(message.payload)
    with database:
        database.execute(
            "INSERT OR IGNORE INTO records"
            " VALUES (:site, :sequence, :time, :kind, :tank, :who, :body, :previous, :hash)",
            record | {"body": json.dumps(record["body"], ensure_ascii=False)},
        )


# A lasting session makes the broker keep what arrives while this program is away.
client = Client(CallbackAPIVersion.VERSION2, client_id="gather", clean_session=False)
client.on_connect = lambda *_: client.subscribe("simon3m/+/records", qos=1)
client.on_subscribe = lambda *_: print("Gathering", flush=True)
client.on_message = store
client.reconnect_delay_set(1, 5)
client.connect_async(host, int(port))
client.loop_forever(retry_first_connection=True)
