/** What every command shares: {@code --json}, failures, exit statuses and file arguments. */
package dev.steer.apps.cli.command;
