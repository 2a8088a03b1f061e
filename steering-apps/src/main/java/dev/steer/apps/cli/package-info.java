/** The entry points: the {@code steer} command, and the programs that its build runs. */
package dev.steer.apps.cli;
