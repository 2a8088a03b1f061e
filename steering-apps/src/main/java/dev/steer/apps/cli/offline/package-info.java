/** The commands that work on a file and need no daemon. */
package dev.steer.apps.cli.offline;
