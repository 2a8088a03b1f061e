/** The OpenAPI description, derived from the routes and their records. */
package dev.steer.apps.http.openapi;
