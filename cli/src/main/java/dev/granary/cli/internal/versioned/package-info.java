/** The commands of the backend {@code versioned}. */
@NullMarked
package dev.granary.cli.internal.versioned;

import org.jspecify.annotations.NullMarked;
