"""The instruments themselves, on hand-written flows and with no daemon."""

import os
import signal
import socket
import struct
import subprocess
import sys
from pathlib import Path

import pytest

from lab import Lab, ROOT, frames, lane, stamps, transfers, wait_until


def wiring(client, server, *boxes):
    """Flows for one switch that send everything through the boxes, and back in reverse."""
    ends = [client.port, *(port for box in boxes for port in box.ports.values()), server.port]
    flows = []
    for a, b in zip(ends[::2], ends[1::2]):
        flows += [f"in_port={a.number},actions=output:{b.number}",
                  f"in_port={b.number},actions=output:{a.number}"]
    return flows


@pytest.fixture(scope="module")
def bench():
    with Lab() as lab:
        s1 = lab.switch()
        lab.host(s1), lab.host(s1)
        lab.box("fw1", s1, hold=0.02), lab.box("ids1", s1, hold=0.02)
        lab.bridge("wire1", s1), lab.firewall("nft1", s1, "tcp dport 80")
        lab.hosts[0].know(lab.hosts[1]), lab.hosts[1].know(lab.hosts[0])
        yield lab


@pytest.fixture
def wire(bench):
    def through(*names):
        bench.switches[0].replace_flows(*wiring(*bench.hosts, *(bench.boxes[n] for n in names)))
        bench.switches[0].ovs.appctl("revalidator/wait")

    yield through
    bench.traffic.reset()
    bench.boxes["fw1"].reset()


@pytest.mark.parametrize("v6", [False, True])
@pytest.mark.parametrize("size", [200, 4000])
def test_trails_name_each_box_and_side(bench, wire, v6, size):
    wire("fw1", "ids1")
    report = bench.stream(*bench.hosts, v6=v6, size=size).exchange().check(["fw", "ids"])
    assert {each.trail for each in report.requests} == {("fw1:in", "ids1:in")}
    assert {each.trail for each in report.replies} == {("ids1:out", "fw1:out")}
    assert all(each.at - report.sent[each.serial] >= 0.08 for each in report.replies)
    assert len(report.violations(["ids", "fw"])) == len(report.violations(["fw"])) == 16
    assert any(frame.fragment for frame in bench.boxes["fw1"].ip_frames()) == (size > 1500)


def test_the_checker_sees_violations_when_rules_are_swapped_naively(bench, wire):
    """The control for the rollout tests: even an atomic swap misroutes frames inside boxes."""
    wire("fw1", "ids1")
    with bench.stream(*bench.hosts).flowing() as report:
        for order in [("ids1", "fw1"), ("fw1", "ids1")] * 3:
            report.wait_for(10)
            wire(*order)
    with pytest.raises(AssertionError, match="repeated or off"):
        report.check(["fw", "ids"], ["ids", "fw"], lossless=False)


def test_a_box_keeps_tags_and_can_filter_what_is_not_ip(bench, wire):
    wire("fw1")
    h1, h2 = bench.hosts
    bench.boxes["fw1"].filter_non_ip()
    with h2.capture() as arrived:
        h1.announce()
        h1.send(frames.tagged(h1.udp_frame(h2, 1, 2, stamps.payload(0, 0)), 7))
        frame = wait_until(lambda: next((f for f in arrived if f.dst_port == 2), None), "it")
    assert (frame.vlans, stamps.trail_of(frame)) == ([7], ("fw1:in",))
    assert frames.ARP not in [frame.ethertype for frame in arrived]


def test_a_hung_box_loses_frames_until_it_releases_them(bench, wire):
    wire("fw1")
    bench.boxes["fw1"].hang("out")
    report = bench.stream(*bench.hosts).exchange(patience=0)
    wait_until(lambda: len(report.requests) == 8, "the direction that works")
    assert report.settle(0.2).lost == 8
    bench.boxes["fw1"].wake(release=True)
    report.check(["fw"])


def test_bulk_tcp_crosses_a_kernel_bridge(bench, wire):
    wire("wire1")
    with transfers.transfer(*bench.hosts, 80, v6=True) as transfer:
        transfer.wait_for()
    assert bench.boxes["wire1"].received_bytes() > transfer.received
    assert transfers.iperf(*bench.hosts, bench.folder / "iperf.log", "--bytes", "4M") > 0


@pytest.mark.parametrize("v6", [False, True])
def test_the_firewall_filters(bench, wire, v6):
    wire("nft1")
    with transfers.transfer(*bench.hosts, 80, v6) as transfer:
        transfer.wait_for(100_000)
    refused = bench.boxes["nft1"].refused()
    with pytest.raises(TimeoutError), transfers.connection(*bench.hosts, 22, v6, timeout=0.3):
        pass
    wait_until(lambda: bench.boxes["nft1"].refused() > refused, "the firewall to count it")


def test_a_snoop_counts_packet_ins_and_flow_mods(lab):
    s1 = lab.switch("OpenFlow14")
    h1 = lab.host(s1, silent=True)
    with lab.control.open_socket(kind=socket.SOCK_STREAM) as listener:
        listener.bind(("127.0.0.1", 6653))
        listener.listen()
        s1.connect()
        listener.settimeout(20)
        with listener.accept()[0] as channel:
            channel.sendall(struct.pack("!BBHI", 5, 0, 8, 1))
            assert channel.recv(8)
            s1.replace_flows("actions=controller")
            with s1.snoop() as snoop:
                h1.announce()
                wait_until(lambda: snoop.packet_ins, "the ARP request")
                delete_all = struct.pack("!BBHI16xBB6xIII4xHH4x", 5, 14, 56, 2, 255, 3,
                                         *[0xFFFFFFFF] * 3, 1, 4)
                channel.sendall(delete_all)
                wait_until(lambda: not s1.flows(), "the flow-mod")
    assert (len(snoop.packet_ins), snoop.flow_mods, snoop.unbundled) == (1, 1, 1)


def test_separate_switches_keep_flows_when_disconnected_and_lose_them_on_restart():
    with Lab(separate=True) as lab:
        s1, s2 = lab.line(2)
        h1, h2 = lab.host(s1), lab.host(s1)
        for switch in lab.switches:
            switch.replace_flows("actions=flood")
        h2.move(s2, keep_old_port=True)
        s1.disconnect()
        assert h1.ping(h2) and h1.ping(h2, v6=True)
        s2.ovs.restart()
        assert [len(switch.flows()) for switch in lab.switches] == [1, 0]


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
def test_a_lab_that_is_ended_leaves_no_switch_running(ending, tmp_path):
    pid = ("lab.guest.machine.machine().process.pid" if lane.IN_GUEST
           else "(ovs.folder / 'ovs-vswitchd.pid').read_text()")
    program = ("import lab, time\nwith lab.Lab() as net:\n"
               f"    ovs = net.switch().ovs\n    print({pid}, flush=True)\n"
               "    time.sleep(60)")
    with subprocess.Popen([sys.executable, "-c", program], cwd=ROOT / "scripts",
                          env={**os.environ, "TMPDIR": str(tmp_path)},
                          stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
        namespace = Path(f"/proc/{int(child.stdout.readline())}/ns/net")
        assert namespace.exists()
        child.send_signal(ending)
    wait_until(lambda: not namespace.exists(), "ovs-vswitchd to end")
    assert ending == signal.SIGKILL or not list(tmp_path.iterdir())
