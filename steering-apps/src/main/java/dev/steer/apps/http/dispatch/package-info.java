/** Takes an admitted request to the local daemon, or to a cluster's leader. */
package dev.steer.apps.http.dispatch;
