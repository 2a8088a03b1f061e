/** The types in which a route is declared, and its request and response. */
package dev.steer.apps.http.model;
