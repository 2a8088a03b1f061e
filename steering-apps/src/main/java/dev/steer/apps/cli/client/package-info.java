/** The client of the REST API. */
package dev.steer.apps.cli.client;
