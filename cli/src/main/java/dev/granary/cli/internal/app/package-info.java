/** Parses a call, runs its command, and turns the outcome into a message and an exit status. */
@NullMarked
package dev.granary.cli.internal.app;

import org.jspecify.annotations.NullMarked;
