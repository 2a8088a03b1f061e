"""A virtual machine that lends its kernel datapath to a machine that has none.

Only the switches' namespaces are in it. Tests, hosts, boxes and daemons stay outside, at full
speed, and a cable between the two sides is a pair of VXLAN devices.
"""
