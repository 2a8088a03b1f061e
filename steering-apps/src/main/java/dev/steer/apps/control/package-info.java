/**
 * What the API and the command line may ask of the daemon, and the records that it answers with. It
 * imports no feature.
 */
package dev.steer.apps.control;
