/** The commands that start the daemon or open its store, and their options. */
package dev.steer.apps.cli.serve;
