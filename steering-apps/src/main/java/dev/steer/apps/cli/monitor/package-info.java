/** The commands that show what the network is doing. */
package dev.steer.apps.cli.monitor;
