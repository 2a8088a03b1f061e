/** Tokens, and the check that admits a request before its body is read. */
package dev.steer.apps.http.auth;
