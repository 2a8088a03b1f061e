/** The table of routes, their handlers, and the web page's files. */
package dev.steer.apps.http.routes;
