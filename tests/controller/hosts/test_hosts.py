import socket
import threading
from contextlib import closing

from config.site_loader import load_site
from controller.hosts import Hosts
from controller.records.recorder import Recorder
from tests.support.bench import Bench, bench_document, save_bench_site
from tests.support.broker import free_port
from tests.support.running import wait_for


def test_leaving_gives_up_every_port_and_thread_even_with_a_deaf_broker_and_hosts_connected(tmp_path):
    ports, threads = (free_port(), free_port()), set(threading.enumerate())
    with socket.create_server(("127.0.0.1", 0)) as deaf:
        hosts = {
            "modbus": {"listen": f"127.0.0.1:{ports[0]}"},
            "veeder_root": {"listen": f"127.0.0.1:{ports[1]}", "port": "absent"},
            "mqtt": {"broker": f"127.0.0.1:{deaf.getsockname()[1]}", "site_id": "north", "tls": False},
            "notify": [{"url": "nosuch://x"}],
        }
        bench = Bench(
            tmp_path, site=load_site(save_bench_site(tmp_path, bench_document() | {"hosts": hosts}))
        )
        with closing(Recorder(bench.protection, bench.events, bench.clock)) as recorder:
            for _ in range(2):
                with Hosts(bench.protection, recorder, bench.clock) as links:
                    clients = [socket.create_connection(("127.0.0.1", port), timeout=30) for port in ports]
                    wait_for(lambda: links.modbus.connections and links.veeder_root.tcp.connections)
                assert set(threading.enumerate()) <= threads
                for client in clients:
                    with client:
                        assert client.recv(1) == b""
