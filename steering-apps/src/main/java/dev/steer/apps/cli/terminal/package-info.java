/** Text output: escaping, colours, tables and the progress line. */
package dev.steer.apps.cli.terminal;
