/** The commands and options of the backend {@code temporal}. */
@NullMarked
package dev.granary.cli.internal.temporal;

import org.jspecify.annotations.NullMarked;
