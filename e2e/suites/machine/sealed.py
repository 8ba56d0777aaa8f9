"""Runs a command with no network, a host name that does not resolve and read-only folders.

Start it in new namespaces: unshare -rnum python sealed.py FOLDER... -- COMMAND...
It prints each name that the command asked the name server for.
"""

import fcntl
import socket
import struct
import subprocess
import sys
import tempfile
import threading

SET_FLAGS, UP = 0x8914, 0x1
asked = []


def refuse_lookups(server):
    while True:
        query, sender = server.recvfrom(512)
        asked.append(query[13 : 13 + query[12]].decode())
        server.sendto(query[:2] + b"\x81\x83" + query[4:], sender)


def mount(*arguments):
    subprocess.run(["mount", *arguments], check=True)


split = sys.argv.index("--")
socket.sethostname("unresolvable")
with (
    socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as server,
    tempfile.NamedTemporaryFile("w") as resolver,
):
    fcntl.ioctl(server, SET_FLAGS, struct.pack("16sH14x", b"lo", UP))
    server.bind(("127.0.0.1", 53))
    threading.Thread(target=refuse_lookups, args=[server], daemon=True).start()
    print("nameserver 127.0.0.1", file=resolver, flush=True)
    mount("--bind", resolver.name, "/etc/resolv.conf")
    for folder in sys.argv[1:split]:
        mount("--bind", "-o", "ro", folder, folder)
    code = subprocess.run(sys.argv[split + 1 :], check=False).returncode
print("names looked up:", sorted(set(asked)))
sys.exit(code)
