/** The commands for the document, its history, middleboxes, switches and reactions. */
package dev.steer.apps.cli.manage;
