/** The commands of the backend {@code pick-storage}. */
@NullMarked
package dev.granary.cli.internal.pick;

import org.jspecify.annotations.NullMarked;
