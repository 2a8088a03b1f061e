/** The HTTP server: connections, TLS, and the limits on time and memory. */
package dev.steer.apps.http;
