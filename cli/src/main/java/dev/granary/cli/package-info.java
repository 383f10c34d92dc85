/** The {@code granary} command. Nothing in this module is an API for other programs. */
@NullMarked
package dev.granary.cli;

import org.jspecify.annotations.NullMarked;
