/**
 * The commands that every backend has. Each turns its arguments into calls of the API and prints
 * the result.
 */
@NullMarked
package dev.granary.cli.internal.command;

import org.jspecify.annotations.NullMarked;
